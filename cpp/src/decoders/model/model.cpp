#include "decoders/model/model.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

constexpr double kCtRange = 25;            // Of a stray.
constexpr double kBetweenRuns = 0.7;       // The levels by which a retest's run may differ.
constexpr double kSlopeDoubt = 0.1;        // The relative error of a slope that was not stated.
constexpr float kBetweenRounds = 0.2F;     // And a later pool, apart from its plate's offset.
constexpr double kMissedTransfer = 0.005;  // The chance that a sample never reaches a pool.
constexpr float kLitByOthers = 0.3F;       // The share of such pools that still have a Ct.
constexpr float kNoCut = -1e3F;

std::vector<float> levels_of(const Plate& plate, const Priors& priors,
                             const std::vector<Offset>& offsets) {
  std::vector<float> levels(plate.n_positive() + kWidth);
  for (const Index pool : plate.with_ct()) {
    const double level =
        priors.level_at(plate.pools()[pool].ct - offsets[plate.pools()[pool].plate].cycles);
    levels[pool] = static_cast<float>(std::clamp(level, -20.0, 32.0));
  }
  return levels;
}

/// A stated rate with a learnt one on top, kept away from certainty.
float on_top(double stated, double logit) noexcept {
  const auto known = static_cast<float>(stated);
  return std::min(known + (1 - known) * quick_logistic(static_cast<float>(logit)), 0.9999F);
}

}  // namespace

Model::Model(const Plate& plate, const Priors& priors, const std::vector<Leak>& leaks,
             const Kernel& kernel)
    : plate_(plate),
      priors_(priors),
      loops_(loops_for(kernel)),
      offsets_(plate_offsets(plate, priors.assay())),
      level_(levels_of(plate, priors, offsets_)),
      grid_(plate, priors, level_),
      log_weight_(std::log(plate.weight())) {
  for (std::vector<float>* const column : {&variance_, &leak_, &leak_earlier_}) {
    column->resize(level_.size());
  }
  for (const Index pool : plate.with_ct()) {
    const Pool& own = plate.pools()[pool];
    const double offset = offsets_[own.plate].variance / (priors.cycles() * priors.cycles());
    const double from_typical = own.dilution - plate.typical_dilution();
    const double doubt = priors.assay_is_stated() ? 0 : kSlopeDoubt * from_typical;
    variance_[pool] =
        static_cast<float>(doubt * doubt + grid_.step * grid_.step / 24 + offset) + own.variance;
    if (pool >= leaks.size()) continue;
    leak_[pool] = static_cast<float>(leaks[pool].density * priors.cycles());
    leak_earlier_[pool] = static_cast<float>(leaks[pool].earlier);
  }
  sort_into_kinds();

  const Population& wide = priors.wide_population();
  const Row none{};
  loops_.log_masses(grid_.levels.data(), grid_.widths.data(), none.data(),
                    static_cast<float>(priors.wide_share()), static_cast<float>(wide.mean),
                    static_cast<float>(wide.sd * wide.sd), grid_.nodes, wide_masses_.data());
  for (std::size_t node = 0; node < grid_.nodes; ++node) {
    wide_masses_[node] = quick_exp(wide_masses_[node]);
  }
}

void Model::sort_into_kinds() {
  for (const Band& band : plate_.bands()) {
    Indices by_size;
    for (Index pool = band.first; pool < band.last; ++pool) {
      auto kind = static_cast<Index>(examples_.size());
      if (band.reading != Reading::kCt) {
        const auto size = static_cast<std::size_t>(plate_.pools()[pool].dilution * 50);
        if (size >= by_size.size()) by_size.resize(size + 1, kNoPool);
        kind = by_size[size] = std::min(by_size[size], kind);
      }
      if (kind == examples_.size()) examples_.push_back(pool);
      kinds_.push_back(kind);
    }
  }
}

Instruments Model::instruments(const Parameters& parameters) const {
  Instruments all;
  all.reserve(plate_.setups().size());
  for (const Setup& setup : plate_.setups()) all.push_back(instrument(parameters, setup));
  return all;
}

Instrument Model::instrument(const Parameters& parameters, const Setup& setup) const noexcept {
  const Assay& assay = priors_.assay();
  const bool stated = priors_.assay_is_stated();
  const auto value = [&](Unknown unknown) {
    return static_cast<float>(parameters.values[unknown]);
  };
  const auto dispensing = static_cast<float>(std::min(assay.volume_sd, assay.volume_max));
  const float noise = quick_exp(value(kNoise));
  const bool cts = setup.has_ct;

  Instrument in{};
  in.counts = parameters.counts;
  in.limit = value(kLimit);
  in.molecules = quick_exp(kOneMolecule - in.limit);
  in.clumping = dispensing * dispensing + (stated ? 0.01F : 0.1F);
  in.sharpness = 1 / (4 * dispensing + (stated ? 0.02F : 0.3F));
  in.variance = noise * noise;
  in.blur = stated ? 0.005F : 0.06F;
  in.outliers = quick_logistic(value(kOutliers));
  in.far = 2 * noise + 0.5F;
  // Without an assay, the prior of a dropout covers missed transfers.
  const double missed = stated ? kMissedTransfer : 0;
  in.dropout = on_top(assay.false_negative + missed, value(kDropout));
  // With Ct values, an assay's false positives are late ones.
  in.stray = on_top(cts ? 0 : assay.false_positive, value(kStray));
  in.any_level = static_cast<float>(priors_.cycles() / kCtRange);
  in.missed = on_top(missed, value(kDropout)) * kLitByOthers * in.any_level;
  in.late = cts ? on_top(assay.false_positive, value(kLateRate)) : 0;
  in.late_level = std::min(in.limit + value(kLateLevel), kStrongestBackground);
  in.late_sharpness = quick_exp(-value(kLateSpread));
  in.late_read = in.late;
  in.cut = kNoCut;
  in.cut_slope = 1;
  if (const auto cutoff = setup.cutoff) {
    const auto cut = static_cast<float>(std::clamp(priors_.level_at(*cutoff), -30.0, 40.0));
    in.late_read *= quick_logistic(kLogisticPerSd * (in.late_level - cut) * in.late_sharpness);
    // A cutoff later than a single molecule hides nothing, and an earlier one asks for a count.
    const float count = quick_exp(cut) * in.molecules;
    if (!in.counts || count > 1) {
      in.cut = in.counts ? quick_log((count + 0.3F) / in.molecules) : cut;
      in.cut_slope = kLogisticPerSd / std::sqrt(in.variance + (in.counts ? 1 / count : 0));
    }
  }

  if (setup.kind == Setup::kLaterRound) {
    in.variance += kBetweenRounds * kBetweenRounds;
    in.outliers = std::max(in.outliers, 0.05F);
    in.far = std::max(in.far, 2.0F);
  } else if (setup.kind == Setup::kAlone) {
    in.variance += static_cast<float>(kBetweenRuns * kBetweenRuns);
    in.outliers = 0.1F;
    in.far = 2.5F;
    in.dropout = static_cast<float>(std::clamp(assay.false_negative, 1e-3, 0.9999));
    in.stray = static_cast<float>(std::clamp(assay.false_positive, 1e-4, 0.9999));
    in.late = in.late_read = in.missed = 0;
  }
  return in;
}

void Model::fill(const Population& population, LevelPrior& prior) const noexcept {
  prior.population = population;
  prior.below = priors_.share_below(population, grid_.bottom);
  loops_.log_masses(
      grid_.levels.data(), grid_.widths.data(), wide_masses_.data(),
      static_cast<float>(1 - priors_.wide_share()), static_cast<float>(population.mean),
      static_cast<float>(population.sd * population.sd), grid_.nodes, prior.log_masses.data());
  prior.log_masses[0] = -1e30F;
  const double above = 1 - priors_.share_below(population, grid_.top);
  prior.log_masses[grid_.nodes - 1] = quick_log(static_cast<float>(std::max(above, 1e-15)));
}

float Model::visible_level(const Instrument& instrument) noexcept {
  constexpr float kHalf = 0.3665F;  // -ln(ln 2)
  const float limit = instrument.limit - (instrument.counts ? kOneMolecule + kHalf : 0);
  return std::max(limit, instrument.cut - 0.5F);
}

double Model::blind_level(const Instrument& instrument, double least, double log_shares) noexcept {
  constexpr double kEuler = 0.5772;  // The mean log of the count at which a first molecule shows.
  const double limit =
      instrument.limit + (instrument.counts ? -kOneMolecule - kEuler - log_shares : least);
  return std::max(limit, instrument.cut + least);
}

double Model::blind_level(const Instrument& instrument) const noexcept {
  const double dilution = plate_.typical_dilution();
  return blind_level(instrument, dilution, log_weight_ - dilution);
}

}  // namespace poolsieve::detail::bayes
