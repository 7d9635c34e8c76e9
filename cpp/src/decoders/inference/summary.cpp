#include "decoders/inference/summary.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace poolsieve::detail::bayes {
namespace {

/// The chance that a sample which is no candidate is positive all the same: too weak for its
/// negative pools, or lost from each of them.
class Hidden {
 public:
  Hidden(const Model& model, const std::vector<Snapshot>& snapshots) : model_(model) {
    constexpr std::size_t kMost = 24;
    const std::size_t kept = std::min(snapshots.size(), kMost);
    for (std::size_t at = 0; at < kept; ++at) {
      snapshots_.push_back(snapshots[at * snapshots.size() / kept]);
    }
    const auto count = static_cast<double>(snapshots.size());
    for (const Snapshot& each : snapshots) {
      prevalence_ += each.prevalence / count;
      below_ += each.below / count;
      dropout_ += each.instrument.dropout / count;
    }
  }

  /// The chance that a sample is positive, if its readings would be as they are with chance
  /// `share`.
  double chance(Index sample, double share) const noexcept {
    const Priors& priors = model_.priors();
    const double prior = priors.learns_prevalence() ? prevalence_ : priors.chance(sample);
    return prior * share / (1 - prior * (1 - share));
  }
  double under_the_grid() const noexcept { return below_; }

  /// The share of positives too weak for these negative pools, and that plus the share lost.
  std::pair<double, double> shares(Range pools) {
    if (pools.empty()) return {1, 1};
    float largest = 0;
    float sum = 0;
    for (const Index pool : pools) {
      const float share = model_.plate().shares()[pool];
      largest = std::max(largest, share);
      sum += share;
    }
    // The leading bits of a float are a coarse log.
    const auto coarse = [](float value) {
      return std::uint64_t{same_bits<std::uint32_t>(value) >> 18U};
    };
    const std::uint64_t key =
        coarse(largest) << 32U | coarse(sum) << 8U | std::min(pools.size(), 8U);
    auto& [last_key, last] = recent_[pools.size() % recent_.size()];
    if (key == last_key) return last;
    last_key = key;
    const auto [entry, is_new] = known_.try_emplace(key);
    if (is_new) {
      double weak = 0;
      for (const Snapshot& each : snapshots_) {
        const double level = Model::blind_level(each.instrument, -std::log(largest), std::log(sum));
        weak += model_.priors().share_below(each.population, level);
      }
      weak /= static_cast<double>(snapshots_.size());
      entry->second = {weak, weak + (1 - weak) * std::pow(dropout_, pools.size())};
    }
    return last = entry->second;
  }

 private:
  using Shares = std::pair<double, double>;

  const Model& model_;
  std::vector<Snapshot> snapshots_;
  double prevalence_ = 0;
  double below_ = 0;
  double dropout_ = 0;
  std::unordered_map<std::uint64_t, Shares> known_;
  std::array<std::pair<std::uint64_t, Shares>, 8> recent_{};
};

/// Each snapshot gives a Beta distribution under Jeffreys's prior. Their mixture is taken as a
/// Gamma distribution of the odds, whose quantiles follow Wilson and Hilferty.
Prevalence prevalence_of(const std::vector<Snapshot>& snapshots) {
  const auto count = static_cast<double>(snapshots.size());
  double estimate = 0;
  double mean = 0;
  double square = 0;
  for (const Snapshot& each : snapshots) {
    const double negatives = each.negatives + 0.5;
    const double odds = (each.carriers + 0.5) / negatives;
    estimate += each.carriers / (each.carriers + each.negatives + 1e-9) / count;
    mean += odds / count;
    square += odds * odds * (1 + 1 / (each.carriers + 0.5) + 1 / negatives) / count;
  }
  const double spread = (square / (mean * mean) - 1) / 9;
  const auto quantile = [&](double z) {
    const double odds = mean * std::pow(std::max(0.0, 1 - spread + z * std::sqrt(spread)), 3);
    return odds / (1 + odds);
  };
  return {estimate, std::min(quantile(-1.96), estimate), std::max(quantile(1.96), estimate)};
}

}  // namespace

Posterior summarise(const Model& model, const Candidates& candidates,
                    const std::vector<Tally>& tallies, const std::vector<Estimate>& estimates) {
  const Plate& plate = model.plate();
  std::vector<Snapshot> snapshots;
  for (const Tally& tally : tallies) {
    snapshots.insert(snapshots.end(), tally.snapshots.begin(), tally.snapshots.end());
  }
  Posterior posterior;
  const float each = 1 / static_cast<float>(snapshots.size());
  posterior.faults.resize(plate.pools().size());
  for (const Tally& tally : tallies) {
    for (const auto fault :
         {&Faults::stray, &Faults::late, &Faults::leak, &Faults::outlier, &Faults::dropout}) {
      for (std::size_t pool = 0; pool < plate.pools().size(); ++pool) {
        posterior.faults[pool].*fault += tally.faults[pool].*fault * each;
      }
    }
  }
  for (const Snapshot& snapshot : snapshots) {
    posterior.limit += snapshot.instrument.limit * each;
    posterior.noise += std::sqrt(snapshot.instrument.variance) * model.priors().cycles() * each;
  }
  for (Index pool = 0; pool < plate.n_positive(); ++pool) {
    posterior.pool_levels.push_back(model.measured(pool).level);
  }
  posterior.prevalence = prevalence_of(snapshots);

  Hidden hidden(model, snapshots);
  posterior.positive.resize(plate.n_samples());
  for (Index sample = 0; sample < plate.n_samples(); ++sample) {
    if (candidates.has(sample)) continue;
    const Range against = plate.negative_pools_of(sample);
    const auto [weak, weak_or_lost] = hidden.shares(against);
    posterior.positive[sample] = hidden.chance(sample, weak_or_lost);
    if (against.empty() || weak == 0) continue;
    posterior.expected_missed += posterior.positive[sample] * weak / weak_or_lost;
  }
  for (Index number = 0; number < candidates.size(); ++number) {
    const Index sample = candidates[number].sample;
    const double carrier = std::min(estimates[number].carrier, 1.0);
    const double visible = std::min(estimates[number].visible, carrier);
    posterior.positive[sample] =
        carrier + (1 - carrier) * hidden.chance(sample, hidden.under_the_grid());
    posterior.expected_missed += posterior.positive[sample] - visible;
    double levels = 0;
    double weights = 0;
    for (const Tally& tally : tallies) {
      levels += tally.levels[number];
      weights += tally.redrawn[number].visible;
    }
    posterior.suspects.push_back({sample, visible, std::sqrt(estimates[number].variance),
                                  weights > 1e-15 ? levels / weights : std::nan("")});
  }
  std::sort(posterior.suspects.begin(), posterior.suspects.end(),
            [](const Suspect& a, const Suspect& b) { return a.sample < b.sample; });
  return posterior;
}

}  // namespace poolsieve::detail::bayes
