// Uses every declaration that this release added to the headers, as a program of that time could.
#include <cstdio>
#include <exception>
#include <limits>
#include <poolsieve/bayes.hpp>
#include <poolsieve/bench.hpp>
#include <poolsieve/layout.hpp>
#include <poolsieve/structured.hpp>
#include <stdexcept>
#include <vector>

namespace {

namespace ps = poolsieve;

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

void check(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

// Sample 1 is positive. Round two splits its pool in halves, and then its half is tested alone.
void rounds() {
  const auto design = ps::Design::from_pools(8, {{0, 1, 2, 3}, {4, 5, 6, 7}});
  const auto results = ps::Results::from_ct({24.0, kNone}).with_controls({26.0, 26.1}, {kNone});
  check(results.control_ct().size() == 2 && results.negative_controls().size() == 1, "controls");

  const auto halves = ps::Design::from_pools(4, {{0, 1}, {2, 3}});
  ps::Bench bench;
  bench.rounds = {ps::Round{
      halves, {0, 1, 2, 3}, ps::Results::from_ct({23.0, kNone}), ps::Layout{}, {}, false}};
  bench.retest_plates = {ps::RetestPlate{{{0, false, {}}, {1, true, 22.0}}, {}, {}, 40.0}};
  bench.confirm = true;
  bench.accept = {"pool-left-unexplained"};
  bench.assay = ps::Assay{};
  const ps::Bayes bayes;
  const ps::Decoding calls = ps::decode_plate(design, results, bayes, bench);
  check(calls.positive == ps::Indices{1} && calls.negative.count() == 7, "the calls");
  check(calls.tested_alone == ps::Indices{0, 1} && calls.measured_ct.at(1) == 22.0, "alone");
  check(calls.needs_own_result.empty() && calls.accepted.empty() &&
            calls.later_unexplained_pools.at(0).empty(),
        "what is open");
  check(ps::Finding{}.round == 0, "Finding::round");
}

void pipette() {
  const ps::Design design = ps::designs::multichannel(96, 24, 2, 8, 0, false, ps::Poll{});
  check(design.n_samples() == 96 && design.n_pools() == 24, "multichannel");
  const auto empty = ps::Results::from_binary(std::vector<std::uint8_t>(24));
  const ps::Reoriented turned =
      ps::reorient(design, empty, ps::Layout{}, ps::Orientation::kRotated);
  check(turned.unexplained_change == 0, "Reoriented::unexplained_change");
}

}  // namespace

int main() try {
  rounds();
  pipette();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
