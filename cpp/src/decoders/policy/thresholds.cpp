#include "decoders/policy/thresholds.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "decoders/checks/limits.hpp"
#include "decoders/evidence.hpp"

namespace poolsieve::detail {
namespace {

using bayes::Inference;

constexpr double kSettled = 0.008;  // A sampling error too small to matter.
constexpr double kDrift = 2;        // The factor by which sampling error may move a small chance.

Calls calls_from(const Inference& inference, const BayesOptions& options) {
  const bayes::Posterior& posterior = inference.posterior;
  // A sample that is more likely positive than not is a retest, and so is the best guess.
  Calls calls(posterior.positive.size());
  const double likely = std::max(0.5, options.retest_threshold);
  for (Index sample = 0; sample < calls.size(); ++sample) {
    calls[sample] = posterior.positive[sample] >= likely ? Call::kRetest : Call::kNegative;
  }
  for (const Index sample : inference.support) calls[sample] = Call::kRetest;

  // The thresholds must be passed by more than the sampling error.
  for (const bayes::Suspect& suspect : posterior.suspects) {
    const double margin = std::max(suspect.error - kSettled, 0.0);
    Call& call = calls[suspect.sample];
    if (suspect.visible + margin >= options.retest_threshold) call = Call::kRetest;
    if (!inference.plate.positive_pools_of(suspect.sample).empty() &&
        posterior.positive[suspect.sample] - margin >= options.positive_threshold) {
      call = Call::kPositive;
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

/// The samples whose call the mishap would change. It may use half of each threshold's allowance.
Indices changed_by(const bayes::Mishap& mishap, const Calls& as_read, const BayesOptions& options) {
  const Calls other = calls_from(mishap.inference, options);
  Indices changed;
  for (Index sample = 0; sample < other.size(); ++sample) {
    if (other[sample] == as_read[sample]) continue;
    const double chance = mishap.inference.posterior.positive[sample];
    const bool matters =
        as_read[sample] == Call::kPositive
            ? mishap.chance * (1 - chance) > (1 - options.positive_threshold) / 2
            : other[sample] != Call::kNegative &&
                  (mishap.chance > 0.5 || mishap.chance * chance >= options.retest_threshold / 2);
    if (matters) changed.push_back(sample);
  }
  return changed;
}

std::vector<std::vector<PoolEstimate>> pool_estimates(const TestRounds& rounds,
                                                      const Inference& inference) {
  std::vector<std::vector<PoolEstimate>> estimates;
  for (const TestRound& round : rounds) estimates.emplace_back(round.design.n_pools());
  for (Index number = 0; number < inference.plate.n_positive(); ++number) {
    const bayes::Pool& pool = inference.plate.pools()[number];
    if (pool.origin == kNoPool) continue;
    const bayes::Faults& faults = inference.posterior.faults[number];
    const double level = inference.posterior.pool_levels[number] + pool.dilution;
    estimates[pool.round][pool.origin] = {
        std::isnan(pool.ct) ? 0 : inference.priors.assay().lod * std::exp(level),
        std::isnan(pool.ct) ? faults.stray : faults.late + faults.leak,
        !std::isnan(pool.ct) &&
            pool.ct > inference.priors.ct_at(inference.posterior.limit) - limits::kStrongPool};
  }
  return estimates;
}

}  // namespace

Proposal propose(const TestRounds& rounds, const Inference& as_read,
                 const std::vector<bayes::Mishap>& mishaps, std::vector<Finding> checks,
                 const BayesOptions& options) {
  Proposal proposal{calls_from(as_read, options), estimates_of(as_read)};
  Indices doubted;
  for (const bayes::Mishap& mishap : mishaps) {
    const Indices changed = changed_by(mishap, proposal.calls, options);
    doubted.insert(doubted.end(), changed.begin(), changed.end());
    for (Finding& finding : checks) {
      if (!mishap.reading.is_named_by(finding) || finding.severity == Severity::kStop) continue;
      finding.samples.insert(finding.samples.end(), changed.begin(), changed.end());
      sort_unique(finding.samples);
    }
  }
  for (const Index sample : doubted) proposal.calls[sample] = Call::kRetest;
  proposal.checks = std::move(checks);
  proposal.visible = as_read.posterior.visible();
  proposal.pools = pool_estimates(rounds, as_read);
  proposal.positive_threshold = options.positive_threshold;
  return proposal;
}

Call after_others(Call first, Call later, double first_chance, double later_chance,
                  double positive_threshold) noexcept {
  if (later == Call::kPositive) return first == Call::kNegative ? Call::kRetest : Call::kPositive;
  if (first == Call::kPositive) {
    const bool stands = 1 - later_chance < kDrift * (1 - positive_threshold);
    return stands ? Call::kPositive : Call::kRetest;
  }
  const bool has_risen = later == Call::kRetest && later_chance > kDrift * first_chance;
  return has_risen ? Call::kRetest : first;
}

}  // namespace poolsieve::detail
