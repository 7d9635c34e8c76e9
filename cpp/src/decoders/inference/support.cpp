#include "decoders/inference/support.hpp"

#include <algorithm>
#include <utility>

namespace poolsieve::detail::bayes {
namespace {

constexpr double kBarelyLikely = 0.65;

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

}  // namespace

Indices best_guess(const Plate& plate, const Posterior& posterior) {
  // The likeliest twins take their group's whole chance, one sample's worth each.
  const std::vector<double> visible = posterior.visible();
  std::vector<double> chances = visible;
  for (const Indices& group : posterior.twins) {
    double left = sum_over(group, chances);
    for (const Index sample : likeliest_first(group, visible)) {
      left -= chances[sample] = std::min(left, 1.0);
    }
  }
  Indices possible;
  for (const Suspect& suspect : posterior.suspects) {
    const Index sample = suspect.sample;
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

}  // namespace poolsieve::detail::bayes
