// The loops that all kernels share. A kernel's file defines POOLSIEVE_TARGET, includes this, and
// passes its own vector operations as `Ops`, a type local to that file: so no code built for one
// instruction set can be linked in place of another's.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "kernels/kernel.hpp"

namespace poolsieve::detail {

/// A counter for each bit of a vector, bit-sliced: `planes[i]` holds the bits of value 2^i.
template <typename Ops>
struct Counters {
  using Vector = typename Ops::Vector;
  // std::array would drop the vector type's alignment attribute.
  Vector planes[8];  // NOLINT(modernize-avoid-c-arrays)

  /// Adds 2^Level rows with carry-save adders (Harley and Seal), and returns the carry.
  template <std::size_t Level>
  POOLSIEVE_TARGET POOLSIEVE_INLINE Vector add(const Word* first, const std::size_t* rows) {
    if constexpr (Level == 0) {
      return Ops::load(first + *rows);
    } else {
      const Vector left = add<Level - 1>(first, rows);
      const Vector right = add<Level - 1>(first, rows + (1U << (Level - 1)));
      return Ops::full_add(planes[Level - 1], left, right);
    }
  }

  template <std::size_t Level>
  POOLSIEVE_TARGET POOLSIEVE_INLINE void carry(Vector bits) {
    if constexpr (Level < 8) {
      const Vector over = Ops::both(planes[Level], bits);
      planes[Level] = Ops::differ(planes[Level], bits);
      carry<Level + 1>(over);
    }
  }

  /// One of the three steps that transpose each 8 x 8 square of bits, from planes to bytes.
  template <int Shift>
  POOLSIEVE_TARGET POOLSIEVE_INLINE void exchange(Word keep) {
    for (int low = 0; low < 8; ++low) {
      if (low / Shift % 2 != 0) continue;
      Vector& high = planes[low + Shift];
      const Vector moved =
          Ops::both(Ops::differ(Ops::template right<Shift>(planes[low]), high), Ops::fill(keep));
      high = Ops::differ(high, moved);
      planes[low] = Ops::differ(planes[low], Ops::template left<Shift>(moved));
    }
  }
};

/// A popcount down the rows instead of along a column, so that only the listed rows are read.
template <typename Ops>
POOLSIEVE_TARGET void add_rows(const Word* tiles, const std::size_t* rows, std::size_t n_rows,
                               std::uint32_t* counts) {
  alignas(64) std::array<std::uint8_t, kTile> bytes;
  for (std::size_t word = 0; word < kTileWords; word += sizeof(typename Ops::Vector) / 8) {
    const Word* const first = tiles + word;
    Counters<Ops> sum{};
    std::size_t at = 0;
    for (; at + 32 <= n_rows; at += 32) {
      sum.template carry<5>(sum.template add<5>(first, rows + at));
    }
    for (; at + 4 <= n_rows; at += 4) {
      sum.template carry<2>(sum.template add<2>(first, rows + at));
    }
    for (; at < n_rows; ++at) sum.template carry<0>(Ops::load(first + rows[at]));
    sum.template exchange<1>(0x5555555555555555U);
    sum.template exchange<2>(0x3333333333333333U);
    sum.template exchange<4>(0x0f0f0f0f0f0f0f0fU);
    for (std::size_t bit = 0; bit < 8; ++bit) {
      Ops::store(&bytes[bit * 64 + word * 8], sum.planes[bit]);
    }
  }
  for (std::size_t at = 0; at < kTile; ++at) counts[at] += bytes[at];
}

/// Plain code, which the compiler turns into the target's vectors.
template <typename Ops>
POOLSIEVE_TARGET void best_scores(const std::uint32_t* positive, const std::uint32_t* readable,
                                  std::size_t blocks, float share, float* best) {
  for (std::size_t block = 0; block < blocks; ++block) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      float most = rough_score(share, positive[lane], readable[lane]);
      for (std::size_t row = 1; row < kLanes; ++row) {
        const float each =
            rough_score(share, positive[row * kLanes + lane], readable[row * kLanes + lane]);
        most = each > most ? each : most;
      }
      best[lane] = most;
    }
    positive += kBlock;
    readable += kBlock;
    best += kLanes;
  }
}

}  // namespace poolsieve::detail
