#include "decoders/model/loops.hpp"

#include <string_view>

// Unrolled, a loop over the lanes is no longer seen as one vector operation.
#if defined(__GNUC__) && !defined(__clang__)
#define POOLSIEVE_LANES _Pragma("GCC unroll 1")
#else
#define POOLSIEVE_LANES
#endif

namespace poolsieve::detail::bayes {
namespace {

using Lanes = std::array<float, kWidth>;

/// Tells the compiler that no remainder loop is needed.
constexpr std::size_t whole(std::size_t count) noexcept { return count / kWidth * kWidth; }

/// Folds the lanes in a fixed order, so that the vectors' width does not change the rounding.
template <typename Fold>
inline POOLSIEVE_INLINE float folded(const Lanes& lanes, const Fold& fold) noexcept {
  std::array<float, 4> part{};
  POOLSIEVE_LANES
  for (std::size_t at = 0; at < 4; ++at) {
    part[at] = fold(fold(lanes[at], lanes[at + 8]), fold(lanes[at + 4], lanes[at + 12]));
  }
  return fold(fold(part[0], part[2]), fold(part[1], part[3]));
}

inline POOLSIEVE_INLINE float largest(const float* values, std::size_t count) noexcept {
  alignas(64) Lanes best;
  // A plain copy would be stored in halves, and the CPU would wait to load it whole.
  POOLSIEVE_LANES
  for (std::size_t at = 0; at < kWidth; ++at)
    best[at] = larger(values[at], values[count - kWidth + at]);
  for (std::size_t first = kWidth; first + kWidth < count; first += kWidth) {
    POOLSIEVE_LANES
    for (std::size_t at = 0; at < kWidth; ++at) best[at] = larger(best[at], values[first + at]);
  }
  return folded(best, [](float a, float b) { return larger(a, b); });
}

struct CtRow {
  template <bool Counts>
  POOLSIEVE_INLINE static float fill(const Instrument in, const Curve curve, float share,
                                     float rest, const float* __restrict loads, std::size_t nodes,
                                     float* __restrict out) noexcept {
    // Loads far under `rest` all give the same, so whole blocks of them are filled in.
    std::size_t first = 0;
    while (first + kWidth < nodes && loads[first + kWidth] * 128 < rest) first += kWidth;
    const std::size_t count = whole(nodes - first);
    const float* const from = loads + first;
    float* const to = out + first;
    // Short loops let the CPU work on several vectors at once.
    for (std::size_t at = 0; at < count; ++at) to[at] = level_of((rest + from[at]) * share);
    for (std::size_t at = 0; at < count; ++at) {
      to[at] = causes_of<Counts>(in, curve, (rest + from[at]) * share, to[at]).sum();
    }
    for (std::size_t at = 0; at < count; ++at) to[at] = quick_log(to[at]);
    const float alone = to[0];
    for (std::size_t at = 0; at < whole(first); ++at) out[at] = alone;
    return largest(to, count) - alone;
  }
};

struct VerdictRow {
  template <bool Counts>
  POOLSIEVE_INLINE static float fill(const Instrument in, bool positive, float share, float rest,
                                     const float* __restrict loads, std::size_t nodes,
                                     float* __restrict out) noexcept {
    for (std::size_t at = 0; at < whole(nodes); ++at) {
      out[at] = quick_log(verdict_chance<Counts>(in, positive, (rest + loads[at]) * share));
    }
    return largest(out, nodes) - out[0];
  }
};

struct Curves {
  template <bool Counts>
  POOLSIEVE_INLINE static void fill(const Instrument in, const Columns pools, std::size_t count,
                                    Curve* __restrict out) noexcept {
    for (std::size_t at = 0; at < whole(count); ++at) out[at] = curve_of<Counts>(in, pools[at]);
  }
};

struct CtPools {
  template <bool Counts>
  POOLSIEVE_INLINE static void fill(const Instrument in, const Columns pools,
                                    const float* __restrict loads, std::size_t count,
                                    float* __restrict out) noexcept {
    for (std::size_t at = 0; at < whole(count); ++at) {
      const Curve curve = curve_of<Counts>(in, pools[at]);
      out[at] = quick_log(causes_of<Counts>(in, curve, loads[at], level_of(loads[at])).sum());
    }
  }
};

template <typename Loop>
struct EitherModel {
  template <typename... Arguments>
  POOLSIEVE_INLINE static auto run(const Instrument& in, const Arguments&... arguments) noexcept {
    return in.counts ? Loop::template fill<true>(in, arguments...)
                     : Loop::template fill<false>(in, arguments...);
  }
};

struct Weigh {
  static constexpr std::size_t kRows = 4;

  /// `out` becomes `start` plus the next rows, each less its value at node 0.
  POOLSIEVE_INLINE static void add(const Question& question, std::size_t first, const float* start,
                                   std::size_t nodes, float* __restrict out) noexcept {
    std::array<const float*, kRows> rows{};
    std::array<float, kRows> factors{};
    float without = 0;
    for (std::size_t at = 0; at < kRows; ++at) {
      const bool exists = first + at < question.n_rows;
      rows[at] = question.rows[exists ? first + at : 0];
      factors[at] = first + at < question.n_positive ? question.power : static_cast<float>(exists);
      without += factors[at] * rows[at][0];
    }
    for (std::size_t at = 0; at < whole(nodes); ++at) {
      out[at] = (factors[0] * rows[0][at] + factors[1] * rows[1][at]) +
                (factors[2] * rows[2][at] + factors[3] * rows[3][at]) + (start[at] - without);
    }
  }

  POOLSIEVE_INLINE static Weights run(const Question& question, std::size_t nodes,
                                      float* __restrict weights) noexcept {
    std::array<Row, 2> sums;  // NOLINT(*-member-init): each value is written before it is read.
    const float* logs = question.log_prior;
    for (std::size_t first = 0; first < question.n_rows; first += kRows) {
      float* const out = sums[first / kRows % 2].data();
      add(question, first, logs, nodes, out);
      logs = out;
    }
    const float peak = largest(logs, nodes);
    if (peak < question.least) return {peak, 0, 0, 0};

    const float* const level_of_node = question.levels;
    const float visible_from = question.visible_from;
    alignas(64) Lanes all{};
    alignas(64) Lanes visible{};
    alignas(64) Lanes levels{};
    for (std::size_t first = 0; first < nodes; first += kWidth) {
      POOLSIEVE_LANES
      for (std::size_t at = 0; at < kWidth; ++at) {
        const float weight = quick_exp(logs[first + at] - peak);
        const float level = level_of_node[first + at];
        const float seen = level >= visible_from ? weight : 0;
        weights[first + at] = weight;
        all[at] += weight;
        visible[at] += seen;
        levels[at] += seen * level;
      }
    }
    const auto plus = [](float a, float b) { return a + b; };
    return {peak, folded(all, plus), folded(visible, plus), folded(levels, plus)};
  }
};

struct LogMasses {
  POOLSIEVE_INLINE static void run(const float* __restrict levels, const float* __restrict widths,
                                   const float* __restrict base, float share, float mean,
                                   float variance, std::size_t nodes,
                                   float* __restrict out) noexcept {
    for (std::size_t at = 0; at < whole(nodes); ++at) {
      // Widened by the cell, so that a narrow Gaussian cannot fall between two nodes.
      const float spread = variance + widths[at] * widths[at] * 0.08F;
      const float gap = levels[at] - mean;
      const float density = quick_exp(-0.5F * (gap * gap / spread + quick_log(spread)));
      out[at] = quick_log(base[at] + share * kGaussianPeak * widths[at] * density + 1e-20F);
    }
  }
};

// Each of these compiles the same loops for one instruction set.
struct Baseline {
  template <typename Loop, typename Result, typename... Arguments>
  static Result run(Arguments... arguments) {
    return Loop::run(arguments...);
  }
};

#ifdef POOLSIEVE_X86
struct Avx2 {
  template <typename Loop, typename Result, typename... Arguments>
  POOLSIEVE_COMPILE_FOR("avx2")
  static Result run(Arguments... arguments) {
    return Loop::run(arguments...);
  }
};

struct Avx512 {
  template <typename Loop, typename Result, typename... Arguments>
  POOLSIEVE_COMPILE_FOR("avx512f")
  static Result run(Arguments... arguments) {
    return Loop::run(arguments...);
  }
};
#endif

template <typename Target>
Loops compiled() noexcept {
  return {Target::template run<EitherModel<CtRow>>,
          Target::template run<EitherModel<VerdictRow>>,
          Target::template run<EitherModel<Curves>>,
          Target::template run<EitherModel<CtPools>>,
          Target::template run<Weigh>,
          Target::template run<LogMasses>};
}

}  // namespace

Loops loops_for([[maybe_unused]] const Kernel& kernel) noexcept {
#ifdef POOLSIEVE_X86
  const std::string_view name = kernel.name;
  if (name == "avx2") return compiled<Avx2>();
  if (name.substr(0, 6) == "avx512") return compiled<Avx512>();
#endif
  return compiled<Baseline>();
}

}  // namespace poolsieve::detail::bayes
