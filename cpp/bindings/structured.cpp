#include "bindings.hpp"

namespace poolsieve::bindings {

void bind_structured(py::module_& /*module*/) {}

}  // namespace poolsieve::bindings
