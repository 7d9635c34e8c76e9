#include "decoders/model/priors.hpp"

#include <numeric>

#include "decoders/model/likelihood.hpp"

namespace poolsieve::detail::bayes {
namespace {

constexpr double kNarrowest = 0.3;    // The least sd of the positives' levels.
constexpr double kTypicalLoad = 5.7;  // Without an assay: real positives are often weak.
constexpr double kLeastNoise = 0.07;

double bell(double gap, double scale) noexcept {
  const double tail = std::exp(-std::abs(gap) / scale);
  return tail / ((1 + tail) * (1 + tail) * scale);
}

Belief rate(double median, double scale, double most) noexcept {
  return {logit(median), scale, logit(1e-6), logit(most)};
}

Belief positive(double median, double scale, double low, double high) noexcept {
  return {std::log(median), scale, std::log(low), std::log(high)};
}

Belief firm(double centre, double low, double high, double wide_scale) noexcept {
  return {centre, 0.02, low, high, 0.01, wide_scale};
}

/// Without an assay, Cts need no threshold model: counting with a late limit explains the same.
double chance_of_counts(const Assay& assay, bool stated, bool has_ct) noexcept {
  if (stated) return assay.detection == Detection::kPoisson ? 1 : 0.005;
  return has_ct ? 1 : 0.5;
}

/// Levels are about 1.44 cycles each.
std::array<Belief, kUnknowns> beliefs_for(const Assay& assay, bool stated) noexcept {
  std::array<Belief, kUnknowns> beliefs{};
  const bool counts = assay.detection == Detection::kPoisson;
  if (stated) {
    const double dispensing = std::min(assay.volume_sd, assay.volume_max);
    const double noise =
        std::clamp(std::hypot(assay.ct_sd * kLn10 / assay.ct_slope, dispensing), kLeastNoise, 10.0);
    beliefs[kDropout] = rate(2e-4, 0.9, 0.25);
    beliefs[kStray] = rate(2e-4, 0.9, 0.5);
    beliefs[kLimit] = firm(0, -8, 7, 1.5);
    beliefs[kNoise] = firm(std::log(noise), std::log(noise / 2), std::log(noise + 1), 0.5);
    beliefs[kOutliers] = rate(0.003, 0.7, 0.3);
    beliefs[kLateRate] = rate(counts && assay.false_positive == 0 ? 0.01 : 1e-3, 1.1, 0.9999);
  } else {
    beliefs[kDropout] = rate(0.005, 0.7, 0.25);
    beliefs[kStray] = rate(1e-3, 0.8, 0.5);
    beliefs[kLimit] = {0.7, 1.3, -7, 6};
    beliefs[kNoise] = positive(0.26, 0.3, 0.1, 1.1);
    beliefs[kOutliers] = rate(0.015, 0.8, 0.3);
    beliefs[kLateRate] = rate(0.015, 1, 0.9999);
  }
  // Background reads like one molecule; the threshold model's false positives are over the limit.
  beliefs[kLateLevel] = {counts || !stated ? -0.9 : 0.7, 0.7, -4, stated ? 5.0 : 2.0};
  beliefs[kLateSpread] = positive(stated ? 0.9 : 1.1, 0.4, 0.1, 1.7);
  return beliefs;
}

}  // namespace

double Belief::density(double value) const noexcept {
  if (!(value >= low && value <= high)) return 0;
  const double narrow = (1 - wide_share) * bell(value - centre, scale);
  return wide_share == 0 ? narrow : narrow + wide_share * bell(value - centre, wide_scale);
}

double Belief::mass(double from, double to) const noexcept {
  const auto within = [&](double width) {
    return (std::tanh((to - centre) / width / 2) - std::tanh((from - centre) / width / 2)) / 2;
  };
  return (1 - wide_share) * within(scale) + wide_share * within(wide_scale);
}

double Belief::draw(Random& random) const noexcept {
  const double width = wide_share != 0 && random.uniform() < wide_share ? wide_scale : scale;
  return centre + width * logit(open_uniform(random));
}

Priors::Priors(const BayesOptions& options, bool has_ct)
    : assay_(options.assay.value_or(Assay{})),
      stated_(options.assay.has_value()),
      counts_(chance_of_counts(assay_, stated_, has_ct)),
      beliefs_(beliefs_for(assay_, stated_)),
      population_{
          true,
          std::clamp((stated_ ? assay_.load_mean : kTypicalLoad) * kLn10 - std::log(assay_.lod),
                     -70.0, 70.0),
          std::max(assay_.load_sd * kLn10, kNarrowest)},
      wide_{true, population_.mean, std::max(population_.sd, 6.0)},
      middle_{population_.mean, 1.7, -100, 100},
      spread_{std::log(3.2), 0.18, std::log(kNarrowest), std::log(6.0), 0.4, 1.5},
      chances_(&options.prevalence) {
  for (const double each : *chances_) mean_chance_ += each / static_cast<double>(chances_->size());
}

Parameters Priors::typical() const noexcept {
  Parameters parameters{{}, counts_ >= 0.5};
  for (std::size_t at = 0; at < kUnknowns; ++at) parameters.values[at] = beliefs_[at].centre;
  return parameters;
}

double Priors::density(const Parameters& parameters) const noexcept {
  double product = chance_of_counting(parameters.counts);
  for (std::size_t at = 0; at < kUnknowns; ++at) {
    product *= beliefs_[at].density(parameters.values[at]);
  }
  return product;
}

double Priors::density(const Population& population) const noexcept {
  const double trust = stated_ ? 0.95 : 0.3;
  if (population.stated) return trust;
  return (1 - trust) * middle_.density(population.mean) * spread_.density(std::log(population.sd));
}

double Priors::share_below(const Population& population, double level) const noexcept {
  const auto below = [&](const Population& each) {
    return std::erfc((each.mean - level) / (each.sd * std::sqrt(2.0))) / 2;
  };
  return (1 - wide_share()) * below(population) + wide_share() * below(wide_);
}

}  // namespace poolsieve::detail::bayes
