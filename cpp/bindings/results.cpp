#include "poolsieve/results.hpp"

#include <array>

#include "bindings.hpp"
#include "poolsieve/assay.hpp"

namespace poolsieve::bindings {
namespace {

using Flags = std::optional<Array<bool>>;

// NumPy's booleans are bytes.
std::vector<std::uint8_t> to_bytes(const Flags& flags) {
  if (!flags) return {};
  const auto* const first = reinterpret_cast<const std::uint8_t*>(flags->data());
  return {first, first + flags->size()};
}

}  // namespace

void bind_results(py::module_& module) {
  py::class_<Results>(module, "Results")
      .def_static("from_binary",
                  [](const Flags& outcomes, const Flags& missing) {
                    return Results::from_binary(to_bytes(outcomes), to_bytes(missing));
                  })
      .def_static("from_ct",
                  [](const Array<double>& ct, std::optional<double> cutoff, const Flags& missing) {
                    return Results::from_ct(to_vector(ct), cutoff, to_bytes(missing));
                  })
      .def("with_controls",
           [](const Results& self, const Array<double>& control_ct, const Array<double>& negative) {
             return self.with_controls(to_vector(control_ct), to_vector(negative));
           })
      .def("control_ct", [](const Results& self) { return to_array<double>(self.control_ct()); })
      .def_property_readonly("negative_controls", &Results::negative_controls)
      .def_property_readonly("n_pools", &Results::n_pools)
      .def_property_readonly("cutoff", &Results::cutoff)
      .def("positive", [](const Results& self) { return to_flags(self.positive()); })
      .def("negative", [](const Results& self) { return to_flags(self.negative()); })
      .def("missing", [](const Results& self) { return to_flags(self.missing()); })
      .def("ct", [](const Results& self) { return to_array<double>(self.ct()); });

  py::class_<Assay>(module, "Assay")
      .def(py::init([](const std::array<double, 10>& n, bool poisson) {
        const Detection detection = poisson ? Detection::kPoisson : Detection::kThreshold;
        return Assay{n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8], n[9], detection};
      }))
      .def("validate", &Assay::validate);
}

}  // namespace poolsieve::bindings
