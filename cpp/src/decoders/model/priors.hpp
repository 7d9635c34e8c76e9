// What is believed before the plate is read: about the instrument, the loads and the prevalence.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "poolsieve/bayes.hpp"
#include "random.hpp"

namespace poolsieve::detail::bayes {

inline constexpr double kLn10 = 2.302585092994046;
/// A learnt prevalence starts as if 1 sample of 21 had been positive: pooling is for rare things.
inline constexpr double kPriorNegatives = 20;

inline double logit(double chance) noexcept { return std::log(chance / (1 - chance)); }
/// Uniform, and never 0.
inline double open_uniform(Random& random) noexcept { return std::max(random.uniform(), 0x1p-54); }

/// What is not known about the instrument. Rates are logits, and count on top of the stated rates.
enum Unknown : std::uint8_t {
  kDropout,     ///< A pool with enough virus reads negative.
  kStray,       ///< A pool reads positive at any Ct, whatever it holds.
  kLimit,       ///< The level of the true LOD.
  kNoise,       ///< The log of a measured level's standard deviation.
  kOutliers,    ///< A Ct is far off.
  kLateRate,    ///< An empty well amplifies...
  kLateLevel,   ///< ...around this far from the limit...
  kLateSpread,  ///< ...with the log of this standard deviation.
};
inline constexpr std::size_t kUnknowns = kLateSpread + 1;

struct Parameters {
  std::array<double, kUnknowns> values;
  bool counts;  ///< Detection::kPoisson.
};

/// The positives' levels: a Gaussian, with a little of a much wider one that `Priors` fixes.
struct Population {
  bool stated;  ///< Whether it is the assay's, or one that was learnt.
  double mean;
  double sd;
};

/// A logistic distribution between two bounds. A share of a wider one lets the plate overrule it.
struct Belief {
  double centre, scale, low, high;
  double wide_share = 0;
  double wide_scale = 1;

  /// Up to a constant, and 0 outside the bounds.
  double density(double value) const noexcept;
  /// Both ignore the bounds.
  double mass(double from, double to) const noexcept;
  double draw(Random& random) const noexcept;
};

class Priors {
 public:
  /// `options` must outlive it.
  Priors(const BayesOptions& options, bool has_ct);

  /// The stated assay, or the default.
  const Assay& assay() const noexcept { return assay_; }
  bool assay_is_stated() const noexcept { return stated_; }
  /// The cycles for one unit of level, and the conversions on the stated curve.
  double cycles() const noexcept { return assay_.ct_slope / kLn10; }
  double level_at(double ct) const noexcept { return (assay_.ct_at_lod - ct) / cycles(); }
  double ct_at(double level) const noexcept { return assay_.ct_at_lod - level * cycles(); }

  const Belief& belief(std::size_t unknown) const noexcept { return beliefs_[unknown]; }
  double chance_of_counting(bool counts) const noexcept { return counts ? counts_ : 1 - counts_; }
  /// The middle of each belief.
  Parameters typical() const noexcept;
  /// Up to a constant.
  double density(const Parameters& parameters) const noexcept;

  const Population& stated_population() const noexcept { return population_; }
  const Population& wide_population() const noexcept { return wide_; }
  double wide_share() const noexcept { return stated_ ? 0.005 : 0.02; }
  /// Over the log of a learnt population's sd: as broad as patients', or as alike as spikes.
  const Belief& spread_belief() const noexcept { return spread_; }
  /// A mass for the stated population, and a density over mean and log sd for the others.
  double density(const Population& population) const noexcept;
  /// The share of positives under a level.
  double share_below(const Population& population, double level) const noexcept;

  bool learns_prevalence() const noexcept { return chances_->empty(); }
  /// The stated chance that a sample is positive, and its mean.
  double chance(Index sample) const noexcept {
    return (*chances_)[chances_->size() == 1 ? 0 : sample];
  }
  double mean_chance() const noexcept { return mean_chance_; }

 private:
  Assay assay_;
  bool stated_;
  double counts_;
  std::array<Belief, kUnknowns> beliefs_;
  Population population_;
  Population wide_;
  Belief middle_;
  Belief spread_;
  const std::vector<double>* chances_;
  double mean_chance_ = 0;
};

}  // namespace poolsieve::detail::bayes
