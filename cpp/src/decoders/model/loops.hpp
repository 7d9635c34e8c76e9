// The decoder's inner loops, compiled for each kernel. All give the same bits.
#pragma once

#include <array>
#include <cstddef>

#include "decoders/model/likelihood.hpp"

namespace poolsieve::detail::bayes {

/// Every array that the loops see has a multiple of this many values.
inline constexpr std::size_t kWidth = 16;
inline constexpr std::size_t kMostNodes = 12 * kWidth;

constexpr std::size_t padded(std::size_t count) noexcept {
  return (count + kWidth - 1) / kWidth * kWidth;
}

/// A value for each node of the grid of levels.
struct alignas(64) Row : std::array<float, kMostNodes> {};

/// The fields of `Measured`, for many pools.
struct Columns {
  const float* level;
  const float* variance;
  const float* leak;
  const float* leak_earlier;

  POOLSIEVE_INLINE Measured operator[](std::size_t at) const noexcept {
    return {level[at], variance[at], leak[at], leak_earlier[at]};
  }
};

/// A sample's evidence: the rows of its pools, the positive ones first.
struct Question {
  const float* const* rows;
  std::size_t n_positive;
  std::size_t n_rows;
  float power;  ///< The power to which the positive pools' likelihood is raised.
  const float* log_prior;
  const float* levels;
  float visible_from;
  float least;  ///< If no node's log weight reaches this, the sums are 0.
};

/// The weights of a sample's nodes beside that of node 0, over exp(`log_scale`).
struct Weights {
  float log_scale;
  float all;
  float visible;
  float levels;  ///< The visible weights times their levels.
};

struct Loops {
  /// The log likelihood of a pool that holds `rest` and one sample at each of `loads`. Both give
  /// the most by which a value exceeds the first.
  float (*ct_row)(const Instrument& instrument, const Curve& curve, float share, float rest,
                  const float* loads, std::size_t nodes, float* out);
  float (*verdict_row)(const Instrument& instrument, bool positive, float share, float rest,
                       const float* loads, std::size_t nodes, float* out);
  void (*curves)(const Instrument& instrument, const Columns& pools, std::size_t count, Curve* out);
  /// The log likelihood of each of many pools, at its own load.
  void (*ct_pools)(const Instrument& instrument, const Columns& pools, const float* loads,
                   std::size_t count, float* out);
  Weights (*weigh)(const Question& question, std::size_t nodes, float* weights);
  /// The log of `base` + `share` x a Gaussian's mass in each node's cell.
  void (*log_masses)(const float* levels, const float* widths, const float* base, float share,
                     float mean, float variance, std::size_t nodes, float* out);
};

Loops loops_for(const Kernel& kernel) noexcept;

}  // namespace poolsieve::detail::bayes
