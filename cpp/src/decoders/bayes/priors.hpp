// What is believed before the plate is read: about the assay, the loads and the prevalence.
//
// A sample's *level* is log10(load / LOD) on the stated assay's standard curve. The curve that is
// learnt pivots on a pool of typical size, so that a change of slope leaves that pool's Ct alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "decoders/bayes/plate.hpp"
#include "poolsieve/bayes.hpp"
#include "random.hpp"

namespace poolsieve::detail::bayes {

inline constexpr double kPi = 3.141592653589793;
inline constexpr double kLn10 = 2.302585092994046;

inline double logit(double chance) noexcept { return std::log(chance / (1 - chance)); }
/// Uniform, and never 0.
inline double open_uniform(Random& random) noexcept { return std::max(random.uniform(), 0x1p-54); }
double draw_normal(Random& random) noexcept;
double draw_cauchy(Random& random) noexcept;
inline double cauchy_density(double offset, double scale) noexcept {
  return scale / (kPi * (scale * scale + offset * offset));
}

/// What is not known about the assay. Rates are logits, and count on top of the stated rates.
enum Unknown : std::uint8_t {
  kDropout,     ///< A pool with enough virus reads negative.
  kStray,       ///< A pool reads positive at any Ct, whatever it holds.
  kSoftness,    ///< log of the width, in decades, over which detection fades.
  kOffset,      ///< The Ct at the LOD.
  kSlope,       ///< log of the cycles for a decade.
  kNoise,       ///< log of a Ct's standard deviation.
  kLateRate,    ///< An empty well amplifies...
  kLateCentre,  ///< ...around this Ct...
  kLateSpread,  ///< ...with the log of this standard deviation.
};
inline constexpr std::size_t kBinaryUnknowns = kOffset;  ///< Those that matter without Ct values.
inline constexpr std::size_t kUnknowns = kLateSpread + 1;
using Parameters = std::array<double, kUnknowns>;

/// A prior between two bounds. Cauchy tails hold a stated value firmly, until the plate refutes it.
struct Belief {
  enum Tails : std::uint8_t { kLogistic, kCauchy };
  Tails tails;
  double centre, scale, low, high;
  double reach;  ///< The longest step that a chain takes.

  /// Up to a constant, and 0 outside the bounds.
  double density(double value) const noexcept;
  /// Ignores the bounds.
  double draw(Random& random) const noexcept;
};

/// The level of a positive sample: the assay's Gaussian, with a little of a much wider one.
class LevelPrior {
 public:
  LevelPrior(const Assay& assay, bool stated) noexcept;

  /// 0 for levels so far out that their loads could overflow.
  double density(double level) const noexcept;
  double chance_below(double level) const noexcept;
  double draw(Random& random) const noexcept;

 private:
  double mean_, sd_, wide_sd_, wide_share_;
};

class Priors {
 public:
  Priors(const BayesOptions& options, const Plate& plate);

  /// The stated assay, or the default.
  const Assay& assay() const noexcept { return assay_; }
  bool assay_is_stated() const noexcept { return stated_; }
  const LevelPrior& levels() const noexcept { return levels_; }
  const Belief& belief(std::size_t unknown) const noexcept { return beliefs_[unknown]; }

  bool learns_prevalence() const noexcept { return odds_.empty(); }
  /// The odds that `sample` is positive, if `others` of the other samples are.
  double odds(Index sample, double others) const noexcept;

 private:
  Assay assay_;
  bool stated_;
  LevelPrior levels_;
  std::array<Belief, kUnknowns> beliefs_;
  std::vector<double> odds_;
  double samples_;
};

}  // namespace poolsieve::detail::bayes
