#include "decoders/policy/thresholds.hpp"

#include <algorithm>

namespace poolsieve::detail::bayes {
namespace {

constexpr double kAccountedFor = 0.9;
constexpr double kSettled = 0.008;  // A sampling error too small to matter.
constexpr double kDrift = 2;        // The factor by which sampling error may move a small chance.

}  // namespace

Calls apply_policy(const Plate& plate, const Posterior& posterior, const Indices& support,
                   const Mask& background, const BayesOptions& options) {
  // A sample with no readable pool is a retest, and so is one that is more likely positive than
  // not.
  Calls calls(plate.n_samples(), Call::kNegative);
  const double likely = std::max(0.5, options.retest_threshold);
  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (plate.pools_of(sample).empty() || posterior.positive[sample] >= likely) {
      calls[sample] = Call::kRetest;
    }
  }
  for (const Index sample : support) calls[sample] = Call::kRetest;

  // The thresholds must be passed by more than the sampling error.
  std::vector<double> accounted(plate.n_positive());
  for (const Suspect& suspect : posterior.suspects) {
    const Range lit = plate.positive_pools_of(suspect.sample);
    const double margin = std::max(suspect.error - kSettled, 0.0);
    Call& call = calls[suspect.sample];
    if (suspect.visible + margin >= options.retest_threshold) call = Call::kRetest;
    if (!lit.empty() && posterior.positive[suspect.sample] - margin >= options.positive_threshold) {
      call = Call::kPositive;
    }
    if (call == Call::kNegative) continue;
    for (const Index pool : lit) accounted[pool] += suspect.visible;
  }

  // Without a negative pool, a sample is cleared only if listed samples account for all its pools.
  for (const Suspect& suspect : posterior.suspects) {
    const Range lit = plate.positive_pools_of(suspect.sample);
    const auto is_background = [&](Index pool) { return background.test(pool); };
    const auto is_open = [&](Index pool) { return accounted[pool] < kAccountedFor; };
    if (plate.negative_pools_of(suspect.sample).empty() &&
        std::none_of(lit.begin(), lit.end(), is_background) &&
        std::any_of(lit.begin(), lit.end(), is_open)) {
      calls[suspect.sample] = std::max(calls[suspect.sample], Call::kRetest);
    }
  }

  // No reading tells twins apart, so one in doubt puts all in doubt.
  for (const Indices& group : posterior.twins) {
    const auto is_listed = [&](Index sample) { return calls[sample] != Call::kNegative; };
    if (std::none_of(group.begin(), group.end(), is_listed)) continue;
    for (const Index sample : group) calls[sample] = Call::kRetest;
  }
  return calls;
}

Call after_retests(Call first, Call later, double first_chance, double later_chance,
                   const BayesOptions& options) noexcept {
  if (later == Call::kPositive) return first == Call::kNegative ? Call::kRetest : Call::kPositive;
  if (first == Call::kPositive) {
    const bool stands = 1 - later_chance < kDrift * (1 - options.positive_threshold);
    return stands ? Call::kPositive : Call::kRetest;
  }
  const bool has_risen = later == Call::kRetest && later_chance > kDrift * first_chance;
  return has_risen ? Call::kRetest : first;
}

}  // namespace poolsieve::detail::bayes
