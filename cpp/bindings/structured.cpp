#include "poolsieve/structured.hpp"

#include "bindings.hpp"

namespace poolsieve::bindings {

void bind_structured(py::module_& module) {
  module.def(
      "balanced",
      [](std::size_t samples, std::size_t pools, std::size_t weight, std::uint64_t seed) {
        return designs::balanced(samples, pools, weight, seed, signal_poll());
      },
      NoGil());
  module.def(
      "multichannel",
      [](std::size_t samples, std::size_t pools, std::size_t weight, std::size_t channels,
         std::uint64_t seed, bool turned) {
        return designs::multichannel(samples, pools, weight, channels, seed, turned, signal_poll());
      },
      NoGil());
  module.def("reed_solomon", designs::reed_solomon, NoGil());
  module.def("array", designs::array, NoGil());
  module.def("hypercube", designs::hypercube, NoGil());
  module.def("dorfman", designs::dorfman, NoGil());
  module.def(
      "largest_overlap",
      [](const Design& design) { return designs::largest_overlap(design, signal_poll()); },
      NoGil());
  module.def("indistinguishable", designs::indistinguishable, NoGil());
}

}  // namespace poolsieve::bindings
