#include "decoders/bayes/proposals.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

constexpr double kFaintDepth =
    0.6;  // Faint levels are drawn this far too low, give or take as much.

/// A sample's odds if other samples lit its pools independently, at the plate's overall rate.
class RoughOdds {
 public:
  RoughOdds(const Plate& plate, const Priors& priors)
      : plate_(plate),
        priors_(priors),
        wells_(static_cast<double>(plate.wells()) + 1),
        lit_((static_cast<double>(plate.positive_wells()) + 0.5) / wells_),
        dropout_(std::log(std::min(1.0, 0.02 + priors.assay().false_negative))),
        strong_(-std::log(lit_)),
        borderline_(std::log((1 + lit_) / (2 * lit_))),
        faint_(priors.levels().chance_below(plate.typical_dilution())) {
    const double prevalence = -std::log1p(-lit_) / std::pow(10, plate.typical_dilution());
    others_ = std::min(prevalence, 0.3) * static_cast<double>(plate.n_samples() - 1);
  }

  double operator()(Index sample) const {
    const Range lit = plate_.positive_pools_of(sample);
    const double positive = lit.size();
    const double negative = plate_.negative_pools_of(sample).size();
    double ratio = faint_ + std::exp(positive * strong_ + negative * dropout_) +
                   0.03 * std::exp(positive * borderline_ - negative * std::log(2.0));
    if (plate_.wells_have_ct() && negative < 2 && positive > 1) {
      double latest = 0;
      for (const Index pool : lit) latest = std::max(latest, plate_.pools()[pool].ct);
      const auto& cts = plate_.sorted_cts();
      const auto as_early = std::upper_bound(cts.begin(), cts.end(), latest + 0.5) - cts.begin();
      const double rarity = -std::log((static_cast<double>(as_early) + 0.5) / wells_);
      ratio += std::exp(positive * rarity + negative * dropout_);
    }
    return ratio * priors_.odds(sample, others_);
  }

 private:
  const Plate& plate_;
  const Priors& priors_;
  double wells_, lit_, dropout_, strong_, borderline_, faint_;
  double others_ = 0;
};

}  // namespace

Proposals::Proposals(const Plate& plate, const Priors& priors) : plate_(plate), priors_(priors) {
  const RoughOdds rough_odds(plate, priors);
  std::vector<double> scratch;
  hints_.reserve(plate.n_samples());
  std::vector<float> weights;
  weights.reserve(plate.n_samples());
  for (Index sample = 0; sample < plate.n_samples(); ++sample) {
    Hint hint = hint_for(sample, scratch);

    const Range lit = plate.positive_pools_of(sample);
    const bool confirmed = !lit.empty() && plate.pools()[lit[lit.size() - 1]].retest;
    hint.weight = confirmed ? 1 : static_cast<float>(std::clamp(rough_odds(sample), 1e-9, 1.0));
    hints_.push_back(hint);
    weights.push_back(hint.weight);
  }
  all_ = Lottery(weights);
  for (Index pool = 0; pool < plate.n_positive(); ++pool) {
    weights.clear();
    for (const Index sample : plate.members(pool)) weights.push_back(hints_[sample].weight);
    by_pool_.emplace_back(weights);
  }
}

Proposals::Hint Proposals::hint_for(Index sample, std::vector<double>& scratch) const {
  Hint hint{};
  if (plate_.pools_of(sample).empty()) return hint;

  const Range lit = plate_.positive_pools_of(sample);
  const bool all_lit = plate_.negative_pools_of(sample).empty();
  if (lit.empty()) {
    hint.faint_share = 0.8F;
    return hint;
  }

  hint.from_ct = plate_.has_ct(sample);
  const Assay& assay = priors_.assay();
  scratch.clear();
  for (const Index number : lit) {
    const Pool& pool = plate_.pools()[number];
    if (pool.reading == Reading::kCt) {
      const double decades = (assay.ct_at_lod - pool.ct) / assay.ct_slope;
      scratch.push_back(std::clamp(pool.dilution + decades, -100.0, 100.0));
    } else if (!hint.from_ct) {
      scratch.push_back(pool.dilution);
    }
  }
  // A Ct bounds the level from above, and a bare positive from below: the tightest come first.
  std::sort(scratch.begin(), scratch.end());
  if (!hint.from_ct) std::reverse(scratch.begin(), scratch.end());
  const std::size_t last = scratch.size() - 1;
  hint.anchors = {static_cast<float>(scratch[0]),
                  static_cast<float>(scratch[std::min<std::size_t>(1, last)]),
                  static_cast<float>(scratch[last / 2])};
  hint.faint_share = all_lit ? 0.0F : 0.3F;
  if (!all_lit) {
    hint.anchor_share = 0.45F;
  } else if (hint.from_ct) {
    hint.anchor_share = 0.7F;
  }
  return hint;
}

Index Proposals::draw_sample(Random& random) const noexcept { return all_.draw(random); }

Index Proposals::draw_member(Index pool, Random& random) const noexcept {
  return plate_.members(pool)[by_pool_[pool].draw(random)];
}

Proposals::Kernel Proposals::kernel(const Hint& hint, const Instrument& instrument) const noexcept {
  if (!hint.from_ct) return {0, instrument.softness() + 0.01};
  const Assay& assay = priors_.assay();
  return {(instrument.parameters()[kOffset] - assay.ct_at_lod) / assay.ct_slope,
          0.6 * instrument.noise() / assay.ct_slope};
}

double Proposals::draw_level(Index sample, const Instrument& instrument,
                             Random& random) const noexcept {
  const Hint& hint = hints_[sample];
  const double choice = random.uniform();
  if (choice < hint.faint_share)
    return plate_.least_dilution(sample) + kFaintDepth * (draw_cauchy(random) - 1);
  if (choice >= hint.faint_share + hint.anchor_share) return priors_.levels().draw(random);
  const auto [shift, width] = kernel(hint, instrument);
  const double anchor = hint.anchors[random.below(3)];
  return anchor + shift + width * draw_cauchy(random);
}

double Proposals::density(Index sample, const Instrument& instrument, double level,
                          double prior) const noexcept {
  const Hint& hint = hints_[sample];
  const auto [shift, width] = kernel(hint, instrument);
  double near = 0;
  for (const double anchor : hint.anchors) near += cauchy_density(level - anchor - shift, width);
  return hint.faint_share *
             cauchy_density(level - plate_.least_dilution(sample) + kFaintDepth, kFaintDepth) +
         hint.anchor_share * near / 3 + (1 - hint.faint_share - hint.anchor_share) * prior;
}

}  // namespace poolsieve::detail::bayes
