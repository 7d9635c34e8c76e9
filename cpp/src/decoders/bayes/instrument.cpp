#include "decoders/bayes/instrument.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace poolsieve::detail::bayes {
namespace {

constexpr double kAnyCt = 1.0 / 25;         // The density of a Ct that could be anything.
constexpr double kLogisticPerSd = 1.702;    // Makes the logistic curve match the Gaussian's.
constexpr double kGaussianPeak = 0.398942;  // 1 / sqrt(2 pi)
constexpr double kBetweenRuns = 1;          // Cycles by which a retest's run may differ.
constexpr double kFar = 16;                 // Past this, a logistic curve is taken as flat.

double logistic(double value) noexcept {
  if (value > kFar) return 1;
  return value < -kFar ? 0 : 1 / (1 + std::exp(-value));
}

double gaussian(double offset, double sd) noexcept {
  if (offset * offset > 40 * sd * sd) return 0;
  const double sharpness = 1 / sd;
  const double z = offset * sharpness;
  return kGaussianPeak * sharpness * std::exp(-z * z / 2);
}

/// Student's t with three degrees of freedom, wider than `sd`: real Ct values have outliers.
double outlier(double offset, double sd) noexcept {
  const double width = 2 * sd + 0.7;
  const double spread = width * width + offset * offset;
  return 2 / kPi * width * width * width / (spread * spread);
}

/// A stated rate with a learnt one on top, kept away from certainty.
double on_top(double stated, double logit) noexcept {
  return std::min(stated + (1 - stated) * logistic(logit), 0.9999);
}

}  // namespace

Instrument::Instrument(const Plate& plate, const Priors& priors,
                       const Parameters& parameters) noexcept
    : parameters_(parameters),
      pivot_(plate.typical_dilution()),
      stretch_(priors.assay().ct_slope / std::exp(parameters[kSlope])),
      offset_(parameters[kOffset]),
      slope_(std::exp(parameters[kSlope])),
      noise_(std::exp(parameters[kNoise])),
      outlier_share_(priors.assay_is_stated() ? 0.005 : 0.1),
      softness_(std::min(priors.assay().volume_sd, priors.assay().volume_max) / kLn10 /
                    kLogisticPerSd +
                std::exp(parameters[kSoftness])),
      never_(std::exp(-kFar * softness_ * kLn10)),
      always_(1 / never_),
      cutoff_(plate.cutoff().value_or(std::numeric_limits<double>::infinity())),
      surely_seen_(std::numeric_limits<double>::infinity()),
      dropout_(on_top(priors.assay().false_negative, parameters[kDropout])),
      // With Ct values, an assay's false positives are late ones.
      stray_(on_top(plate.wells_have_ct() ? 0 : priors.assay().false_positive, parameters[kStray])),
      late_rate_(
          plate.wells_have_ct() ? on_top(priors.assay().false_positive, parameters[kLateRate]) : 0),
      late_spread_(std::exp(parameters[kLateSpread])),
      retest_dropout_(std::clamp(priors.assay().false_negative, 1e-3, 0.9999)),
      retest_stray_(std::clamp(priors.assay().false_positive, 1e-4, 0.9999)),
      peak_(kGaussianPeak * (1 / noise_ + late_rate_ / late_spread_) +
            std::max(stray_, retest_stray_) * kAnyCt) {
  if (!plate.has_ct()) stretch_ = 1;
  if (!plate.sorted_cts().empty()) {
    const double latest = std::min(plate.sorted_cts().back(), priors.assay().ct_at_lod);
    surely_seen_ = std::exp(kLn10 * (offset_ - latest + 2) / slope_);
  }
}

double Instrument::load_of(double level) const noexcept {
  return std::exp(kLn10 * (pivot_ + (level - pivot_) * stretch_));
}

double Instrument::ct_alone(double level) const noexcept {
  return offset_ - slope_ * (pivot_ + (level - pivot_) * stretch_);
}

double Instrument::blindness() const noexcept {
  const double last = late_rate_ > 0.5 ? std::min(cutoff_, parameters_[kLateCentre]) : cutoff_;
  return std::max(0.0, (offset_ - last) / (slope_ * stretch_));
}

double Instrument::detection(double load) const noexcept {
  if (load <= never_) return 0;
  return load >= always_ ? 1 : logistic(std::log(load) / (kLn10 * softness_));
}

/// The chance that a load is detected, and before the cutoff.
double Instrument::seen(double load) const noexcept {
  const double detected = detection(load);
  if (detected == 0 || std::isinf(cutoff_)) return detected;
  const double expected = offset_ - slope_ / kLn10 * std::log(load);
  return detected * logistic(kLogisticPerSd * (cutoff_ - expected) / noise_);
}

/// A well reads the earlier of its virus's Ct and, if that amplifies, its background's.
Instrument::CtTerms Instrument::ct_terms(const Pool& pool, double load) const noexcept {
  const double past_centre = pool.ct - parameters_[kLateCentre];
  CtTerms terms{0, (1 - stray_) * late_rate_ * gaussian(past_centre, late_spread_),
                stray_ * kAnyCt};
  if (load <= never_) return terms;

  const double decades = std::log(load) * (1 / kLn10);
  const double amplifies = (1 - dropout_) * (load >= always_ ? 1 : logistic(decades / softness_));
  const double residual = pool.ct - (offset_ - slope_ * decades);
  double first = (1 - stray_) * amplifies;
  if (terms.late > 1e-6 || past_centre > 0) {
    first *= 1 - late_rate_ * logistic(kLogisticPerSd * past_centre / late_spread_);
    terms.late *= 1 - amplifies * logistic(kLogisticPerSd * residual / noise_);
  }
  terms.signal = first * ((1 - outlier_share_) * gaussian(residual, noise_) +
                          outlier_share_ * outlier(residual, noise_));
  return terms;
}

double Instrument::retest_likelihood(const Pool& pool, double load) const noexcept {
  const bool ct = pool.reading == Reading::kCt;
  const double detected = ct ? detection(load) : seen(load);
  const double real = detected * (1 - retest_dropout_);
  const double positive = real + (1 - detected) * retest_stray_;
  if (!ct) return pool.reading == Reading::kPositive ? positive : 1 - positive;
  if (detected == 0) return retest_stray_ * kAnyCt;
  const double residual = pool.ct - (offset_ - slope_ / kLn10 * std::log(load));
  const double sd = std::hypot(noise_, kBetweenRuns);
  return real * (0.9 * gaussian(residual, sd) + 0.1 * outlier(residual, sd)) +
         retest_stray_ * kAnyCt;
}

double Instrument::likelihood(const Pool& pool, double total) const noexcept {
  const double load = total * pool.share;
  if (pool.retest) return retest_likelihood(pool, load);
  if (pool.reading == Reading::kCt) {
    const CtTerms terms = ct_terms(pool, load);
    return terms.signal + terms.late + terms.stray;
  }
  const double detected = seen(load);
  const double positive = detected * (1 - dropout_) + (1 - detected) * stray_;
  return pool.reading == Reading::kPositive ? positive : (1 - positive) * (1 - late_rate_);
}

Faults Instrument::faults(const Pool& pool, double total) const noexcept {
  if (pool.retest) return {};
  const double load = total * pool.share;
  const double whole = likelihood(pool, total);
  if (pool.reading == Reading::kNegative) {
    // Blaming the LOD for it would hide a misfit behind an LOD that the plate itself refutes.
    if (load > surely_seen_) return {1, 0, 0};
    return {seen(load) * dropout_ * (1 - late_rate_) / whole, 0, 0};
  }
  if (pool.reading == Reading::kPositive) return {0, (1 - seen(load)) * stray_ / whole, 0};
  const CtTerms terms = ct_terms(pool, load);
  return {0, terms.stray / whole, terms.late / whole};
}

}  // namespace poolsieve::detail::bayes
