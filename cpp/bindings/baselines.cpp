#include "bindings.hpp"

namespace poolsieve::bindings {

void bind_baselines(py::module_& /*module*/) {}

}  // namespace poolsieve::bindings
