// The model of one reaction: the chance of its reading, given the load in it.
//
// A load is in units of the stated LOD, and a *level* is a load's natural log. A Ct becomes a level
// on the stated standard curve. The formulas have no branches or calls, so that they run on vectors
// and round alike everywhere.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "kernels/kernel.hpp"

namespace poolsieve::detail::bayes {

/// The level by which one molecule lies under the 95% limit: ln(ln 20).
inline constexpr float kOneMolecule = 1.0971887F;
inline constexpr float kGaussianPeak = 0.39894228F;
inline constexpr float kLogisticPerSd = 1.702F;  // Makes the logistic curve match the Gaussian's.

/// One setting of the unknowns, in the terms of the formulas. Chances are for one reaction.
struct Instrument {
  bool counts;      ///< Whether it counts molecules, or has a threshold.
  float limit;      ///< The level of the true LOD.
  float molecules;  ///< In a load of 1.
  float clumping;   ///< The squared relative spread of a reaction's expected count.
  float sharpness;  ///< 1 / the width of the threshold.
  float variance;   ///< Of a measured level, apart from counting.
  float blur;       ///< More variance for a single molecule, whose Ct is known less well.
  float outliers;   ///< The share of Cts that are far off...
  float far;        ///< ...by about this much.
  float cut;        ///< The level that reads at the cutoff...
  float cut_slope;  ///< ...and the logistic slope with which a level gets past it.
  float dropout;
  float stray;
  float any_level;  ///< The density of a stray's level.
  float missed;     ///< The density of a later Ct, because the strongest sample missed the pool.
  float late;       ///< An empty well amplifies, around `late_level`...
  float late_level;
  float late_sharpness;
  float late_read;  ///< ...and does so before the cutoff.
};

/// What is fixed for a pool with a Ct.
struct Measured {
  float level;
  float variance;      ///< On top of the instrument's.
  float leak;          ///< The density of a leak from a neighbour at this level...
  float leak_earlier;  ///< ...and the chance of a stronger one.
};

inline POOLSIEVE_INLINE float larger(float a, float b) noexcept { return a > b ? a : b; }

template <typename To, typename From>
inline POOLSIEVE_INLINE To same_bits(From value) noexcept {
  To bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// Bounds by the bits' order. Compilers make a branch of a comparison with a constant, and then
// work out both sides.
inline POOLSIEVE_INLINE float at_most(float value, float positive) noexcept {
  return same_bits<float>(
      std::min(same_bits<std::int32_t>(value), same_bits<std::int32_t>(positive)));
}
inline POOLSIEVE_INLINE float at_least(float value, float not_negative) noexcept {
  return same_bits<float>(
      std::max(same_bits<std::int32_t>(value), same_bits<std::int32_t>(not_negative)));
}
inline POOLSIEVE_INLINE float not_under(float value, float negative) noexcept {
  return same_bits<float>(
      std::min(same_bits<std::uint32_t>(value), same_bits<std::uint32_t>(negative)));
}

/// To 5 digits. The argument is held within 50 of 0, so that products stay normal numbers.
inline POOLSIEVE_INLINE float quick_exp(float value) noexcept {
  constexpr float kRounder = 12582912;  // Adding it leaves a whole number in the low bits.
  const float scaled = at_most(not_under(value, -50), 50) * 1.44269504F;
  const float rounded = scaled + kRounder;
  const float x = (scaled - (rounded - kRounder)) * 0.69314718F;
  const float x2 = x * x;
  const float series = (1 + x) + x2 * ((0.5F + x * 0.16666667F) + x2 * (0.0419F + x * 0.00833F));
  return same_bits<float>(same_bits<std::uint32_t>(series) +
                          (same_bits<std::uint32_t>(rounded) << 23U));
}

/// To 5 decimals, for a normal number above 0.
inline POOLSIEVE_INLINE float quick_log(float value) noexcept {
  const auto bits = same_bits<std::uint32_t>(value);
  const std::uint32_t power = (bits + 0x004afb0dU) >> 23U;  // Leaves a factor from 0.707 to 1.414.
  const float x = same_bits<float>(bits - (power << 23U) + 0x3f800000U) - 1;
  const float x2 = x * x;
  const float series = (1 - x * 0.4998246F) +
                       x2 * ((0.3327372F - x * 0.2557271F) + x2 * (0.2193916F - x * 0.1344189F));
  return static_cast<float>(static_cast<std::int32_t>(power) - 127) * 0.69314718F + x * series;
}

inline POOLSIEVE_INLINE float quick_logistic(float value) noexcept {
  return 1 / (1 + quick_exp(-value));
}

inline POOLSIEVE_INLINE float level_of(float load) noexcept { return quick_log(load + 1e-20F); }

/// The chance that a level is over the threshold.
inline POOLSIEVE_INLINE float over_threshold(const Instrument& in, float level) noexcept {
  const float x = at_most(at_least((level - in.limit) * in.sharpness + 0.5F, 0), 1);
  return x * x * (3 - 2 * x);
}

/// The chance that a load does not amplify, or not before the cutoff, in a reaction that works.
template <bool Counts>
inline POOLSIEVE_INLINE float missed(const Instrument& in, float load) noexcept {
  const float level = level_of(load);
  float none = 1 - over_threshold(in, level);
  if constexpr (Counts) {
    none = quick_exp(-quick_log(1 + load * in.molecules * in.clumping) / in.clumping);
  }
  return larger(none, quick_logistic((in.cut - level) * in.cut_slope));
}

/// The chance of a reading without a Ct.
template <bool Counts>
inline POOLSIEVE_INLINE float verdict_chance(const Instrument& in, bool positive,
                                             float load) noexcept {
  const float miss = missed<Counts>(in, load);
  const float if_seen = positive ? 1 - in.dropout : in.dropout * (1 - in.late_read);
  const float if_missed = positive ? in.stray : (1 - in.stray) * (1 - in.late_read);
  return (1 - miss) * if_seen + miss * if_missed;
}

/// The density of a pool's Ct, as a function of its load.
struct Curve {
  float centre;   ///< The level that explains it best.
  float scale;    ///< 1 / that load.
  float square;   ///< The weight of the Gaussian deviance...
  float counted;  ///< ...and of the Poisson one.
  float peak;
  float outlier;
  float late;
  float leak;
};

/// The variance of a count's log is 1 / the count, so the Poisson deviance takes that share of the
/// whole. A single molecule has a peak of its own, and no Ct can be much later than that.
template <bool Counts>
inline POOLSIEVE_INLINE Curve curve_of(const Instrument& in, const Measured& pool) noexcept {
  const float variance = in.variance + pool.variance;
  float centre = pool.level;
  float counting = 0;
  float peak = kGaussianPeak * quick_exp(-0.5F * quick_log(variance));
  if constexpr (Counts) {
    const float log_count = at_most(pool.level - in.limit + kOneMolecule, 20);
    const float count = at_least(quick_exp(log_count), 1.8F);
    const float sharpness = quick_exp(-0.5F * quick_log(variance + in.blur));
    const float z = log_count * sharpness;
    const float one = 0.36788F * kGaussianPeak * sharpness * quick_exp(-0.5F * z * z);
    const float more = kGaussianPeak * quick_exp(-0.5F * quick_log(variance + 1 / count)) *
                       quick_logistic(kLogisticPerSd * (log_count - 0.405F) * sharpness);
    const float likely = (one + more * count + 1e-12F) / (one + more + 1e-12F);
    centre += quick_log(likely) - log_count;
    counting = 1 / likely;
    peak = one + more;
  }
  const float precision = 1 / (variance + counting);
  const float z = (pool.level - in.late_level) * in.late_sharpness;
  const float no_late = 1 - in.late * quick_logistic(-kLogisticPerSd * z);
  const float first = (1 - in.stray) * (1 - in.dropout) * no_late * (1 - pool.leak_earlier);
  return {centre,
          quick_exp(-centre),
          0.5F * variance * precision * precision,
          counting * precision * precision,
          at_least(first * (1 - in.outliers) * peak, 1e-12F),
          first * in.outliers * 0.63662F * in.far * in.far * in.far,
          (1 - in.stray) * in.late * kGaussianPeak * in.late_sharpness *
              at_least(quick_exp(-0.5F * z * z), 1e-9F),
          pool.leak * no_late};
}

/// The ways to a Ct. A well reads the earliest of its virus, its background and a leak.
struct Causes {
  float virus;
  float outlier;  ///< The virus too, under Student's t with three degrees of freedom, or without
                  ///< its strongest sample.
  float late;
  float leak;
  float stray;

  POOLSIEVE_INLINE float sum() const noexcept { return virus + outlier + (late + leak) + stray; }
};

template <bool Counts>
inline POOLSIEVE_INLINE Causes causes_of(const Instrument& in, const Curve& curve, float load,
                                         float level) noexcept {
  const float gap = level - curve.centre;
  const float ratio = at_most(load * curve.scale, 1e3F);
  const float spread = in.far * in.far + gap * gap;
  const float later = 1 / (1 + ratio * (1 + ratio * (0.5F + ratio * 0.16667F)));
  const float fit = quick_exp(-curve.square * gap * gap - curve.counted * (ratio - 1 - gap));
  float virus = curve.peak * fit;
  float outlier = 0;
  float earlier = (1 - in.dropout) * (1 - later);
  if constexpr (Counts) {
    const float count = at_most(load * in.molecules, 1e6F);
    outlier = curve.outlier * count / ((1 + count) * spread * spread);
  } else {
    const float detected = over_threshold(in, level);
    virus *= detected;
    outlier = curve.outlier * detected / (spread * spread);
    earlier *= detected;
  }
  return {virus, outlier + in.missed * earlier, curve.late * (1 - earlier),
          curve.leak * (1 - earlier), in.stray * in.any_level};
}

}  // namespace poolsieve::detail::bayes
