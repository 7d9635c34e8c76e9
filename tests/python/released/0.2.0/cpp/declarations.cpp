// Uses every declaration that this release added to the headers, as a program of that time could.
#include <cstdio>
#include <exception>
#include <poolsieve/bayes.hpp>
#include <poolsieve/bench.hpp>
#include <poolsieve/classic.hpp>
#include <poolsieve/findings.hpp>
#include <poolsieve/layout.hpp>
#include <poolsieve/structured.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

namespace ps = poolsieve;

void check(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

ps::Results plate_with(const ps::Design& design, ps::Index sample, bool rotated) {
  ps::Indices pools;
  design.pools_of(sample, pools);
  std::vector<std::uint8_t> outcomes(design.n_pools());
  for (const ps::Index pool : pools) outcomes[rotated ? outcomes.size() - 1 - pool : pool] = 1;
  return ps::Results::from_binary(outcomes);
}

void bench(const ps::Design& design, const ps::Bayes& bayes) {
  const ps::Finding own{"own-control", ps::Severity::kStop, "It failed.", {}, {9}, false, true, {}};
  const ps::Bench known{ps::Layout{}, {{2, true, 25.0}}, {4}, {3}, {own}, {}};
  check(known.layout.rows == 8 && known.retests.size() == 1 && known.inconclusive[0] == 4 &&
            known.exclude[0] == 3 && known.findings.size() == 1 && known.suspected.empty(),
        "Bench");
  const ps::Results results = plate_with(design, 7, false);
  const ps::Decoding calls = ps::decode_plate(design, results, bayes, known, ps::Poll{});
  check(calls.positive == ps::Indices{2, 7} && calls.not_tested == ps::Indices{3}, "decode_plate");
  const ps::Prevalence rate = calls.prevalence.value();
  check(rate.lower < rate.estimate && rate.estimate < rate.upper, "Prevalence");
  const ps::Finding& first = calls.findings.at(0);
  check(first.code == own.code && first.severity == ps::Severity::kStop && first.pools.empty() &&
            first.samples == own.samples && first.holds_negatives && !first.holds_positives &&
            first.figures.empty() && ps::describe(first) == first.message,
        "Finding");
  check(ps::Severity::kNote != ps::Severity::kCheck, "Severity");

  const ps::Decoding reviewed =
      ps::review_calls(design, results, ps::Scomp().decode(design, results), known);
  check(reviewed.retest == ps::Indices{4, 9}, "review_calls");
}

void wells(const ps::Design& design, const ps::Bayes& bayes) {
  const ps::Layout layout{8, 12, {}, {}};
  layout.validate(design.n_pools());
  const ps::Well well = layout.well_of(14);
  check(well.plate == 0 && well.row == 1 && well.column == 2 && layout.columns == 12 &&
            layout.pool_wells.empty() && layout.control_wells.empty(),
        "Layout");
  const ps::Reoriented turned =
      ps::reorient(design, plate_with(design, 7, true), layout, ps::Orientation::kRotated);
  check(bayes.decode(design, turned.results).positive == ps::Indices{7}, "reorient");
  check(turned.read_as[0] == 95 && turned.read_as[1] != ps::kNoPool, "Reoriented");
  check(ps::Orientation::kTransposed != ps::Orientation::kRotated, "Orientation");

  const auto name = [](ps::Index at) { return "X" + std::to_string(at); };
  const ps::Names names{name, name, name};
  check(names.pool && names.sample && names.well && !ps::describe(turned.finding, names).empty(),
        "describe");
}

}  // namespace

int main() try {
  check(ps::Assay{}.detection == ps::Detection::kThreshold, "Detection");
  ps::BayesOptions options;
  options.assay.emplace().detection = ps::Detection::kPoisson;
  options.effort = 2;
  const ps::Bayes bayes(options);
  const ps::Design design = ps::designs::balanced(384, 96, 5, 1);
  bench(design, bayes);
  wells(design, bayes);
} catch (const std::exception& error) {
  std::fprintf(stderr, "failed: %s\n", error.what());
  return 1;
}
