// A chain adds samples easily, but is slow to give up a crowd of them that soaks up noise or
// background. So some chains start with much noise, and some with the late Cts as background.
#include "decoders/bayes/starts.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

void set(Parameters& start, const Priors& priors, Unknown unknown, double value) noexcept {
  start[unknown] = std::clamp(value, priors.belief(unknown).low, priors.belief(unknown).high);
}

/// The likeliest values, but with error rates that let a chain move.
Parameters usual_start(const Priors& priors) noexcept {
  Parameters start{};
  for (std::size_t unknown = 0; unknown < kUnknowns; ++unknown) {
    start[unknown] = priors.belief(unknown).centre;
  }
  start[kDropout] = logit(3e-3);
  start[kStray] = logit(1e-3);
  start[kLateRate] = std::max(start[kLateRate], logit(5e-3));
  return start;
}

void fit_background(Parameters& start, const Plate& plate, const Priors& priors) {
  const auto& cts = plate.sorted_cts();
  const bool all_amplify = cts.size() >= 8 && 10 * cts.size() >= 9 * plate.wells();
  const double typical = cts[cts.size() * 7 / 10];
  const auto first = std::lower_bound(cts.begin(), cts.end(),
                                      all_amplify ? typical - 2 : priors.assay().ct_at_lod - 4);
  const auto count = cts.end() - first;
  if (count < 2) return;
  const auto negative = static_cast<double>(plate.wells() - cts.size());
  set(start, priors, kLateRate, std::log(static_cast<double>(count) / (negative + 0.5)));
  set(start, priors, kLateCentre, first[count / 2]);
  const double spread = (first[count * 5 / 6] - first[count / 6]) / 2;
  set(start, priors, kLateSpread, std::log(spread + 0.1));
}

}  // namespace

std::array<Parameters, kChains> starts_for(const Plate& plate, const Priors& priors) {
  std::array<Parameters, kChains> starts{};
  starts.fill(usual_start(priors));
  if (plate.sorted_cts().empty()) return starts;
  for (const std::size_t chain : {1, 3}) {
    set(starts[chain], priors, kNoise, std::max(starts[chain][kNoise], 0.0));
  }
  set(starts[1], priors, kOffset, std::max(starts[1][kOffset], plate.sorted_cts().back()));
  for (const std::size_t chain : {2, 3}) fit_background(starts[chain], plate, priors);
  return starts;
}

}  // namespace poolsieve::detail::bayes
