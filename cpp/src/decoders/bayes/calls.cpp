#include "decoders/bayes/calls.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace poolsieve::detail::bayes {
namespace {

enum class Call : std::uint8_t { kNegative, kRetest, kPositive };

constexpr double kBarelyLikely = 0.65;
constexpr double kLateCt = 36;
constexpr double kDrift = 3;  // The factor by which sampling error may move a small chance.

double sum_over(const Indices& samples, const std::vector<double>& chances) noexcept {
  double sum = 0;
  for (const Index sample : samples) sum += chances[sample];
  return sum;
}

/// How many of the sample's positive pools `holds` is true of.
template <typename Predicate>
std::size_t count_pools(const Plate& plate, Index sample, const Predicate& holds) {
  const Range pools = plate.positive_pools_of(sample);
  return static_cast<std::size_t>(std::count_if(pools.begin(), pools.end(), holds));
}

/// Ties go to the lower index.
Indices likeliest_first(Indices samples, const std::vector<double>& chances) {
  std::stable_sort(samples.begin(), samples.end(),
                   [&](Index a, Index b) { return chances[a] > chances[b]; });
  return samples;
}

/// Whether the sample is as weak as empty wells that amplify, a few of which could mimic it: those
/// on this plate or, on an unknown instrument, those that instruments commonly show.
bool is_like_background(const Plate& plate, const Posterior& posterior, const BayesOptions& options,
                        Index sample) {
  if (!plate.wells_have_ct()) return false;
  const double slope = options.assay.value_or(Assay{}).ct_slope;
  const double ct = posterior.cts[sample] + slope * plate.least_dilution(sample);
  return (posterior.faults.late >= 0.5 && ct > posterior.background) ||
         (!options.assay && ct > kLateCt);
}

/// Whether the pools alone clear a retested sample, so that `apply_retests` can see a
/// contradiction.
Call call_before_retest(const Plate& plate, Index sample) {
  const auto wells = [&](Range pools) {
    return std::count_if(pools.begin(), pools.end(),
                         [&](Index pool) { return !plate.pools()[pool].retest; });
  };
  if (wells(plate.negative_pools_of(sample)) > wells(plate.positive_pools_of(sample)))
    return Call::kNegative;
  return Call::kRetest;
}

/// A pool may well hold a positive although each of its many members is unlikely. Then its
/// likeliest members are retested, until the rest are unlikely even together.
void retest_diffuse_pools(const Plate& plate, const std::vector<double>& chances, double threshold,
                          std::vector<Call>& calls) {
  for (Index pool = 0; pool < plate.n_positive(); ++pool) {
    const Indices& members = plate.members(pool);
    double cleared = 0;
    double suspected = 0;
    for (const Index sample : members) {
      (calls[sample] == Call::kNegative ? cleared : suspected) += chances[sample];
    }
    if (suspected > 0.95 || suspected + cleared < 0.5) continue;
    for (const Index sample : likeliest_first(members, chances)) {
      if (cleared < std::max(2 * threshold, 1e-9)) break;
      if (calls[sample] != Call::kNegative) continue;
      calls[sample] = Call::kRetest;
      cleared -= chances[sample];
    }
  }
}

/// The positive pools that hold one of the samples.
Mask explained_by(const Plate& plate, const Indices& samples) {
  Mask explained(plate.n_positive());
  for (const Index sample : samples) {
    for (const Index pool : plate.positive_pools_of(sample)) explained.set(pool);
  }
  return explained;
}

/// On an instrument that reads unusually late, the model can take a weak positive for background.
/// So a sample that no pool clears is retested if it would explain a third of the unexplained pools
/// or more. The share keeps a plate with real background from sending many samples to retest.
void retest_rivals_of_background(const Plate& plate, const Indices& support,
                                 std::vector<Call>& calls) {
  const Mask explained = explained_by(plate, support);
  const std::size_t unexplained = plate.n_positive() - explained.count();
  if (unexplained == 0) return;
  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (!plate.negative_pools_of(sample).empty()) continue;
    const auto held = count_pools(plate, sample, [&](Index pool) { return !explained.test(pool); });
    if (3 * held >= unexplained) calls[sample] = std::max(calls[sample], Call::kRetest);
  }
}

}  // namespace

Indices best_guess(const Plate& plate, const Posterior& posterior) {
  // The likeliest twins take their group's whole chance, one sample's worth each.
  std::vector<double> chances = posterior.visible;
  for (const Indices& group : posterior.twins) {
    double left = sum_over(group, chances);
    for (const Index sample : likeliest_first(group, posterior.visible)) {
      left -= chances[sample] = std::min(left, 1.0);
    }
  }
  Indices possible;
  for (Index sample = 0; sample < plate.n_samples(); ++sample) {
    if (chances[sample] > 0 && !plate.positive_pools_of(sample).empty()) possible.push_back(sample);
  }
  // With Cts, a sample that one pool alone speaks for needs more: late and stray Cts are common.
  const double bar = plate.wells_have_ct() ? kBarelyLikely : 0.5;
  // What each positive pool lacks of the one sample that it probably holds.
  std::vector<int> lacks(plate.n_positive());
  for (Index pool = 0; pool < plate.n_positive(); ++pool) {
    lacks[pool] = sum_over(plate.members(pool), chances) > bar ? 1 : 0;
  }
  const auto add = [&](Index sample, int change) {
    for (const Index pool : plate.positive_pools_of(sample)) lacks[pool] -= change;
  };

  Indices chosen;
  for (const Index sample : likeliest_first(std::move(possible), chances)) {
    const auto unexplained = [&](Index pool) { return lacks[pool] > 0; };
    if (chances[sample] <= 0.5 && count_pools(plate, sample, unexplained) == 0) continue;
    chosen.push_back(sample);
    add(sample, 1);
  }
  Indices support;
  for (auto sample = chosen.rbegin(); sample != chosen.rend(); ++sample) {
    const auto needs_it = [&](Index pool) { return lacks[pool] == 0; };
    if (chances[*sample] < kBarelyLikely && count_pools(plate, *sample, needs_it) == 0) {
      add(*sample, -1);
    } else {
      support.push_back(*sample);
    }
  }
  std::sort(support.begin(), support.end());
  return support;
}

void make_calls(const Plate& plate, const Posterior& posterior, const Diagnosis& diagnosis,
                const BayesOptions& options, Decoding& decoding) {
  std::vector<Call> calls(plate.n_samples(), Call::kNegative);
  for (Index sample = 0; sample < calls.size(); ++sample) {
    const bool lit = !plate.positive_pools_of(sample).empty();
    const bool cleared = !plate.negative_pools_of(sample).empty();
    const double chance = posterior.positive[sample];
    if (lit && chance >= options.positive_threshold && !diagnosis.no_positives &&
        !is_like_background(plate, posterior, options, sample)) {
      calls[sample] = Call::kPositive;
    } else if (posterior.visible[sample] >= options.retest_threshold ||
               chance >= std::max(0.5, options.retest_threshold) || diagnosis.no_negatives ||
               (!cleared && (!lit || diagnosis.overloaded))) {
      calls[sample] = Call::kRetest;
    }
  }
  for (const Indices& group : posterior.twins) {
    const bool suspect = std::any_of(
        group.begin(), group.end(), [&](Index sample) { return calls[sample] != Call::kNegative; });
    if (!suspect && sum_over(group, posterior.visible) < options.retest_threshold) continue;
    for (const Index sample : group) calls[sample] = Call::kRetest;
  }
  retest_diffuse_pools(plate, posterior.visible, options.retest_threshold, calls);
  if (plate.wells_have_ct()) retest_rivals_of_background(plate, decoding.support, calls);
  for (const Index sample : decoding.support)
    calls[sample] = std::max(calls[sample], Call::kRetest);

  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (plate.was_retested(sample)) calls[sample] = call_before_retest(plate, sample);
    if (calls[sample] == Call::kPositive) decoding.positive.push_back(sample);
    if (calls[sample] == Call::kRetest) decoding.retest.push_back(sample);
  }
}

void keep_settled_calls(const Plate& plate, const Decoding& first, const BayesOptions& options,
                        Decoding& later) {
  const auto has = [](const Indices& samples, Index sample) {
    return std::binary_search(samples.begin(), samples.end(), sample);
  };
  const Mask explained = explained_by(plate, later.positive);
  for (const Index sample : std::exchange(later.retest, {})) {
    const double chance = later.probabilities[sample];
    // Many samples may share the blame for a pool that has lost its suspects, so any rise counts.
    const Range lit = plate.positive_pools_of(sample);
    const bool spare =
        std::all_of(lit.begin(), lit.end(), [&](Index pool) { return explained.test(pool); });
    const double before = spare ? options.retest_threshold
                                : std::min(first.probabilities[sample], options.retest_threshold);
    if (has(first.positive, sample)) {
      const bool stands = 1 - chance < kDrift * (1 - options.positive_threshold);
      (stands ? later.positive : later.retest).push_back(sample);
    } else if (has(first.retest, sample) || has(later.support, sample) ||
               chance > kDrift * before) {
      later.retest.push_back(sample);
    }
  }
  std::sort(later.positive.begin(), later.positive.end());
}

}  // namespace poolsieve::detail::bayes
