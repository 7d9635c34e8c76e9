#include "bindings.hpp"

namespace poolsieve::bindings {

void bind_bayes(py::module_& /*module*/) {}

}  // namespace poolsieve::bindings
