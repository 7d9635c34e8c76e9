#include "decoders/bayes/priors.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

// A learnt prevalence starts as if 1 sample of 21 had been positive: pooling is for rare things.
constexpr double kPriorPositives = 1;
constexpr double kPriorNegatives = 20;
constexpr double kFarthestLevel = 45;

Belief rate(double median, double scale, double most) noexcept {
  return {Belief::kLogistic, logit(median), scale, logit(1e-6), logit(most), 3};
}

Belief positive(Belief::Tails tails, double median, double scale, double low, double high,
                double reach) noexcept {
  return {tails, std::log(median), scale, std::log(low), std::log(high), reach};
}

Belief ct(Belief::Tails tails, double centre, double scale) noexcept {
  return {tails, centre, scale, centre - 30, centre + 20, 4};
}

std::array<Belief, kUnknowns> beliefs_for(const Assay& assay, bool stated) noexcept {
  std::array<Belief, kUnknowns> beliefs{};
  if (stated) {
    const double slope = assay.ct_slope;
    const double noise = std::hypot(assay.ct_sd, slope * assay.volume_sd / kLn10, 0.02);
    beliefs[kDropout] = rate(2e-4, 0.9, 0.25);
    beliefs[kStray] = rate(2e-4, 0.9, 0.5);
    beliefs[kSoftness] = positive(Belief::kLogistic, 1e-3, 1.1, 1e-4, 0.3, 3);
    beliefs[kOffset] = ct(Belief::kCauchy, assay.ct_at_lod, 0.1);
    beliefs[kSlope] = positive(Belief::kCauchy, slope, 0.005, slope / 1.7, slope * 1.7, 0.3);
    beliefs[kNoise] = positive(Belief::kCauchy, noise, 0.03, noise / 2, noise + 1.5, 1);
    beliefs[kLateRate] = rate(5e-4, 1.1, 0.9999);
  } else {
    beliefs[kDropout] = rate(0.01, 0.7, 0.25);
    beliefs[kStray] = rate(2e-3, 0.7, 0.5);
    beliefs[kSoftness] = positive(Belief::kLogistic, 0.05, 0.8, 1e-3, 0.3, 3);
    beliefs[kOffset] = ct(Belief::kLogistic, assay.ct_at_lod, 2.3);
    beliefs[kSlope] = positive(Belief::kLogistic, 3.5, 0.08, 2.7, 5.5, 0.3);
    beliefs[kNoise] = positive(Belief::kLogistic, 0.5, 0.25, 0.2, 1.5, 1);
    beliefs[kLateRate] = rate(0.02, 1, 0.9999);
  }
  beliefs[kLateCentre] = ct(Belief::kLogistic, assay.ct_at_lod - (stated ? 1 : 0), 1.2);
  beliefs[kLateSpread] = positive(Belief::kLogistic, 1.3, 0.4, 0.15, 2.5, 1);
  return beliefs;
}

}  // namespace

double draw_normal(Random& random) noexcept {
  const double radius = std::sqrt(-2 * std::log(open_uniform(random)));
  return radius * std::cos(2 * kPi * random.uniform());
}

double draw_cauchy(Random& random) noexcept { return std::tan(kPi * (random.uniform() - 0.5)); }

double Belief::density(double value) const noexcept {
  if (!(value >= low && value <= high)) return 0;
  if (tails == kCauchy) return cauchy_density(value - centre, scale);
  const double tail = std::exp(-std::abs(value - centre) / scale);
  return tail / ((1 + tail) * (1 + tail));
}

double Belief::draw(Random& random) const noexcept {
  return centre + scale * (tails == kCauchy ? draw_cauchy(random) : logit(open_uniform(random)));
}

LevelPrior::LevelPrior(const Assay& assay, bool stated) noexcept
    : mean_(std::clamp(assay.load_mean - std::log10(assay.lod), -30.0, 30.0)),
      sd_(std::max(assay.load_sd, 0.02)),
      wide_sd_(std::max(sd_, 3.0)),
      wide_share_(stated ? 0.005 : 0.1) {}

double LevelPrior::density(double level) const noexcept {
  if (!(std::abs(level) < kFarthestLevel)) return 0;
  const auto normal = [&](double sd) {
    const double z = (level - mean_) / sd;
    return std::exp(-z * z / 2) / (sd * std::sqrt(2 * kPi));
  };
  return (1 - wide_share_) * normal(sd_) + wide_share_ * normal(wide_sd_);
}

double LevelPrior::chance_below(double level) const noexcept {
  const auto normal = [&](double sd) {
    return std::erfc((mean_ - level) / (sd * std::sqrt(2.0))) / 2;
  };
  return (1 - wide_share_) * normal(sd_) + wide_share_ * normal(wide_sd_);
}

double LevelPrior::draw(Random& random) const noexcept {
  const double sd = random.uniform() < wide_share_ ? wide_sd_ : sd_;
  return mean_ + sd * draw_normal(random);
}

Priors::Priors(const BayesOptions& options, const Plate& plate)
    : assay_(options.assay.value_or(Assay{})),
      stated_(options.assay.has_value()),
      levels_(assay_, stated_),
      beliefs_(beliefs_for(assay_, stated_)),
      samples_(static_cast<double>(plate.n_samples())) {
  odds_.reserve(options.prevalence.size());
  for (const double chance : options.prevalence) odds_.push_back(chance / (1 - chance));
}

double Priors::odds(Index sample, double others) const noexcept {
  if (odds_.empty()) return (others + kPriorPositives) / (samples_ - 1 - others + kPriorNegatives);
  return odds_[odds_.size() == 1 ? 0 : sample];
}

}  // namespace poolsieve::detail::bayes
