#include "bindings.hpp"
#include "poolsieve/classic.hpp"
#include "poolsieve/score.hpp"

namespace poolsieve::bindings {
namespace {

void bind_decoding(py::module_& module) {
  py::class_<Decoding> decoding(module, "Decoding");
  const auto indices = [&](const char* name, Indices Decoding::* field) {
    decoding.def_property_readonly(name,
                                   [field](const Decoding& self) { return to_int64(self.*field); });
  };
  const auto values = [&](const char* name, std::vector<double> Decoding::* field) {
    decoding.def_property_readonly(name, [field](const Decoding& self) -> py::object {
      if ((self.*field).empty()) return py::none();
      return to_array<double>(self.*field);
    });
  };
  indices("support", &Decoding::support);
  indices("positive", &Decoding::positive);
  indices("retest", &Decoding::retest);
  indices("unexplained_pools", &Decoding::unexplained_pools);
  indices("overturned", &Decoding::overturned);
  indices("not_tested", &Decoding::not_tested);
  indices("tested_alone", &Decoding::tested_alone);
  indices("needs_own_result", &Decoding::needs_own_result);
  decoding.def_property_readonly("negative",
                                 [](const Decoding& self) { return to_flags(self.negative); });
  decoding.def_readonly("accepted", &Decoding::accepted);
  decoding.def_readonly("later_unexplained_pools", &Decoding::later_unexplained_pools);
  values("measured_ct", &Decoding::measured_ct);
  values("scores", &Decoding::scores);
  values("probabilities", &Decoding::probabilities);
  values("loads", &Decoding::loads);
  decoding.def_readonly("findings", &Decoding::findings);
  decoding.def_readonly("expected_missed", &Decoding::expected_missed);
  decoding.def_property_readonly("prevalence", [](const Decoding& self) -> py::object {
    if (!self.prevalence) return py::none();
    return py::make_tuple(self.prevalence->estimate, self.prevalence->lower,
                          self.prevalence->upper);
  });
}

}  // namespace

void bind_decoders(py::module_& module) {
  bind_decoding(module);
  py::class_<Decoder>(module, "Decoder")
      .def("support", [](const Decoder& self, const Design& design, const Results& results) {
        return to_int64(without_gil([&] { return self.support(design, results, signal_poll()); }));
      });

  using Count = std::optional<std::size_t>;
  py::class_<Score, Decoder>(module, "Score").def(py::init<std::size_t, double, double>());
  py::class_<MaxGap, Decoder>(module, "MaxGap").def(py::init<std::size_t, double, double>());
  py::class_<HeuristicMaxGap, Decoder>(module, "HeuristicMaxGap")
      .def(py::init<std::size_t, double, double, double, double>());
  py::class_<Comp, Decoder>(module, "Comp").def(py::init<Count>());
  py::class_<Dd, Decoder>(module, "Dd").def(py::init<Count>());
  py::class_<Scomp, Decoder>(module, "Scomp").def(py::init<Count>());
  py::class_<NoisyComp, Decoder>(module, "NoisyComp").def(py::init<double>());
  py::class_<NoisyDd, Decoder>(module, "NoisyDd").def(py::init<double, double>());
}

}  // namespace poolsieve::bindings
