#include <chrono>

#include "bindings.hpp"
#include "poolsieve/design.hpp"

namespace poolsieve::bindings {

Poll signal_poll() {
  using Clock = std::chrono::steady_clock;
  // Taking the GIL can mean waiting for another thread, so it is done seldom.
  return [due = Clock::time_point()]() mutable {
    const Clock::time_point now = Clock::now();
    if (now < due) return;
    const bool first = due == Clock::time_point();
    due = now + std::chrono::milliseconds(50);
    if (first) return;
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  };
}

}  // namespace poolsieve::bindings

PYBIND11_MODULE(_core, module) {
  namespace bindings = poolsieve::bindings;
  module.def("version", poolsieve::version);
  module.def("kernel", poolsieve::kernel);
  module.def("kernels", poolsieve::kernels);
  bindings::bind_design(module);
  bindings::bind_results(module);
  bindings::bind_decoders(module);
  py::module_ batch = module.def_submodule("batch");
  bindings::bind_batch(batch);
  py::module_ bench = module.def_submodule("bench");
  bindings::bind_bench(bench);
  py::module_ bayes = module.def_submodule("bayes");
  bindings::bind_bayes(bayes);
  py::module_ baselines = module.def_submodule("baselines");
  bindings::bind_baselines(baselines);
  py::module_ structured = module.def_submodule("structured");
  bindings::bind_structured(structured);
}
