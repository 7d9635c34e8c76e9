#include "poolsieve/bayes.hpp"

#include <optional>

#include "bindings.hpp"

namespace poolsieve::bindings {

void bind_bayes(py::module_& module) {
  py::class_<Bayes, Decoder>(module, "Bayes")
      .def(py::init([](std::optional<Assay> assay, const Array<double>& prevalence,
                       std::uint64_t seed, double positive, double retest, double effort) {
        return Bayes({assay, to_vector(prevalence), seed, positive, retest, effort});
      }));
}

}  // namespace poolsieve::bindings
