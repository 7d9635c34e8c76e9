#include "poolsieve/bench.hpp"

#include <array>
#include <optional>
#include <tuple>
#include <utility>

#include "bindings.hpp"

namespace poolsieve::bindings {
namespace {

/// A code, a severity, the pools and the samples, whether it holds positives and negatives, and its
/// round.
using FindingFields = std::tuple<std::string, int, Indices, Indices, bool, bool, Index>;
using RetestFields = std::tuple<Index, bool, std::optional<double>>;

std::vector<Well> to_wells(const Array<Index>& triples) {
  std::vector<Well> wells;
  const Index* const values = triples.data();
  for (py::ssize_t at = 0; at + 2 < triples.size(); at += 3) {
    wells.push_back({values[at], values[at + 1], values[at + 2]});
  }
  return wells;
}

std::vector<Finding> to_findings(const std::vector<FindingFields>& fields) {
  std::vector<Finding> findings;
  findings.reserve(fields.size());
  for (const auto& [code, severity, pools, samples, positives, negatives, round] : fields) {
    findings.push_back({code,
                        static_cast<Severity>(severity),
                        {},
                        pools,
                        samples,
                        positives,
                        negatives,
                        {},
                        round});
  }
  return findings;
}

void bind_finding(py::module_& module) {
  py::class_<Finding>(module, "Finding")
      .def_readonly("code", &Finding::code)
      .def_readonly("round", &Finding::round)
      .def_readonly("pools", &Finding::pools)
      .def_readonly("samples", &Finding::samples)
      .def_property_readonly("severity",
                             [](const Finding& self) { return static_cast<int>(self.severity); })
      .def("describe", [](const Finding& self, const py::function& pool, const py::function& sample,
                          const py::function& well) {
        const auto name = [](const py::function& function) {
          return [&function](Index index) { return function(index).cast<std::string>(); };
        };
        return describe(self, {name(pool), name(sample), name(well)});
      });
}

}  // namespace

void bind_bench(py::module_& module) {
  bind_finding(module);
  py::class_<Layout>(module, "Layout")
      .def(py::init(
          [](Index rows, Index columns, const Array<Index>& pools, const Array<Index>& controls) {
            return Layout{rows, columns, to_wells(pools), to_wells(controls)};
          }));
  py::class_<Round>(module, "Round")
      .def(py::init([](const Design& design, const Array<Index>& samples, const Results& results,
                       const Layout& layout, const std::vector<FindingFields>& findings,
                       bool is_fixed_scheme) {
        return Round{design, to_vector(samples),    results,
                     layout, to_findings(findings), is_fixed_scheme};
      }));
  py::class_<RetestPlate>(module, "RetestPlate")
      .def(py::init([](const std::vector<RetestFields>& retests, const Indices& inconclusive,
                       const std::vector<FindingFields>& findings, std::optional<double> cutoff) {
        RetestPlate plate{{}, inconclusive, to_findings(findings), cutoff};
        for (const auto& [sample, positive, ct] : retests) {
          plate.retests.push_back({sample, positive, ct});
        }
        return plate;
      }));
  py::class_<Bench>(module, "Bench")
      .def(
          py::init([](const Layout& layout, const Indices& exclude,
                      const std::vector<FindingFields>& findings,
                      const std::vector<FindingFields>& suspected, const std::vector<Round>& rounds,
                      const std::vector<RetestPlate>& retests, bool confirm,
                      const std::vector<std::string>& accept, std::optional<Assay> assay) {
            return Bench{layout,
                         {},
                         {},
                         exclude,
                         to_findings(findings),
                         to_findings(suspected),
                         rounds,
                         retests,
                         confirm,
                         accept,
                         assay};
          }));

  module.def("decode", [](const Design& design, const Results& results, const Decoder& decoder,
                          const Bench& bench) {
    return without_gil(
        [&] { return decode_plate(design, results, decoder, bench, signal_poll()); });
  });
  module.def("review", [](const Design& design, const Results& results, const Indices& support,
                          const std::optional<std::array<Indices, 2>>& calls, const Bench& bench) {
    return without_gil([&] {
      Decoding first = calls ? Decoding{} : make_calls(design, results, support);
      if (calls)
        std::tie(first.support, first.positive, first.retest) =
            std::tie(support, (*calls)[0], (*calls)[1]);
      return review_calls(design, results, std::move(first), bench, signal_poll());
    });
  });
  module.def("reorient", [](const Design& design, const Results& results, const Layout& layout,
                            bool rotated) {
    const Reoriented found = reorient(design, results, layout,
                                      rotated ? Orientation::kRotated : Orientation::kTransposed);
    return py::make_tuple(found.results, found.read_as, found.finding, found.unexplained_change);
  });
}

}  // namespace poolsieve::bindings
