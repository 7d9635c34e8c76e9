#include "decoders/model/offsets.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "decoders/model/priors.hpp"

namespace poolsieve::detail::bayes {
namespace {

// The prior, in cycles. Plates of one round mostly read alike, and another run seldom does exactly.
constexpr double kAlikeInFirstRound = 0.85;
constexpr double kSmallOffset = 0.5;
constexpr double kLargeOffset = 2.5;
constexpr double kLargeShare = 0.25;
constexpr int kSteps = 32;  // Of kStep cycles, to each side.
constexpr double kStep = 0.25;

constexpr double kGapNoise = 0.7;        // Between two Cts of one sample.
constexpr double kUnrelated = 0.3 / 20;  // The density of a gap that another sample made.
constexpr double kFewMolecules = 3;      // Within so many cycles of the LOD, a Ct is too noisy.

double gaussian(double gap, double sd) {
  return std::exp(-0.5 * gap * gap / (sd * sd)) / sd / 2.5066;
}

/// The offsets that one pool suggests: one for each of its members that earlier plates leave open.
struct Suggestion {
  std::vector<double> gaps;
  double power = 1;  ///< Under 1 if its samples have more pools here, which repeat its evidence.
};

double log_likelihood(const std::vector<Suggestion>& suggestions, double offset) {
  double sum = 0;
  for (const auto& [gaps, power] : suggestions) {
    double density = 0;
    for (const double gap : gaps) density += gaussian(gap - offset, kGapNoise);
    sum += power * std::log(kUnrelated + 0.7 * density / static_cast<double>(gaps.size()));
  }
  return sum;
}

Offset estimate(const std::vector<Suggestion>& suggestions, bool first_round) {
  const auto needs_none = [](const Suggestion& each) {
    return std::any_of(each.gaps.begin(), each.gaps.end(),
                       [](double gap) { return std::abs(gap) < kGapNoise; });
  };
  const auto content = std::count_if(suggestions.begin(), suggestions.end(), needs_none);
  if (first_round && 2 * static_cast<std::size_t>(content) >= suggestions.size()) return {};

  std::vector<double> logs;
  for (int at = -kSteps; at <= kSteps; ++at)
    logs.push_back(log_likelihood(suggestions, at * kStep));
  const double best = *std::max_element(logs.begin(), logs.end());
  double mass = 0;
  double mean = 0;
  double square = 0;
  for (int at = -kSteps; at <= kSteps; ++at) {
    const double offset = at * kStep;
    const double weight = kStep * std::exp(logs[at + kSteps] - best) *
                          ((1 - kLargeShare) * gaussian(offset, kSmallOffset) +
                           kLargeShare * gaussian(offset, kLargeOffset));
    mass += weight;
    mean += weight * offset;
    square += weight * offset * offset;
  }
  const double alike = kAlikeInFirstRound * std::exp(logs[kSteps] - best);
  if (first_round && alike > (1 - kAlikeInFirstRound) * mass) return {};
  return {mean / mass, std::max(square / mass - std::pow(mean / mass, 2), 0.0)};
}

}  // namespace

std::vector<Offset> plate_offsets(const Plate& plate, const Assay& assay) {
  std::vector<Offset> offsets(plate.n_plates());
  if (offsets.size() < 2) return offsets;
  const std::vector<Pool>& pools = plate.pools();
  std::vector<Indices> on_plate(offsets.size());
  for (const Index pool : plate.with_ct()) {
    if (pools[pool].ct < assay.ct_at_lod - kFewMolecules)
      on_plate[pools[pool].plate].push_back(pool);
  }
  const auto ct_alone = [&](const Pool& pool) {
    return pool.ct - offsets[pool.plate].cycles - pool.dilution * assay.ct_slope / kLn10;
  };
  const auto suggest = [&](Index pool) {
    Suggestion suggestion;
    for (const Index sample : plate.members(pool)) {
      if (!plate.negative_pools_of(sample).empty()) continue;
      // A sample is no stronger than its weakest pool allows.
      double weakest = -HUGE_VAL;
      double here = 0;
      for (const Index other : plate.positive_pools_of(sample)) {
        here += pools[other].plate == pools[pool].plate ? 1 : 0;
        if (pools[other].plate >= pools[pool].plate || std::isnan(pools[other].ct)) continue;
        weakest = std::max(weakest, ct_alone(pools[other]));
      }
      if (std::isinf(weakest)) continue;
      suggestion.gaps.push_back(ct_alone(pools[pool]) - weakest);
      suggestion.power = std::min(suggestion.power, 1 / here);
    }
    return suggestion;
  };
  for (std::size_t number = 1; number < offsets.size(); ++number) {
    if (on_plate[number].empty()) continue;
    std::vector<Suggestion> suggestions;
    for (const Index pool : on_plate[number]) {
      if (Suggestion each = suggest(pool); !each.gaps.empty())
        suggestions.push_back(std::move(each));
    }
    offsets[number] = estimate(suggestions, pools[on_plate[number].front()].round == 0);
  }
  return offsets;
}

}  // namespace poolsieve::detail::bayes
