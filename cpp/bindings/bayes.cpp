#include "poolsieve/bayes.hpp"

#include <optional>
#include <utility>

#include "bindings.hpp"

namespace poolsieve::bindings {

void bind_bayes(py::module_& module) {
  py::class_<Retest>(module, "Retest").def(py::init<Index, bool, std::optional<double>>());

  py::class_<Bayes, Decoder>(module, "Bayes")
      .def(py::init([](std::optional<Assay> assay, const Array<double>& prevalence,
                       std::uint64_t seed, double positive, double retest) {
        return Bayes({assay, to_vector(prevalence), seed, positive, retest});
      }))
      .def("decode_with_retests", [](const Bayes& self, const Design& design,
                                     const Results& results, const std::vector<Retest>& retests) {
        return without_gil(
            [&] { return self.decode_with_retests(design, results, retests, signal_poll()); });
      });

  module.def("apply_retests",
             [](const Design& design, const Results& results, Indices support, Indices positive,
                Indices retest, const std::vector<Retest>& retests) {
               Decoding calls;
               calls.support = std::move(support);
               calls.positive = std::move(positive);
               calls.retest = std::move(retest);
               return apply_retests(design, results, calls, retests);
             });
}

}  // namespace poolsieve::bindings
