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

  /// Adds `next()`, `times` times, with one carry-save adder for each (Harley and Seal).
  template <typename Next>
  POOLSIEVE_TARGET POOLSIEVE_INLINE void add_all(Next& next, std::size_t times) {
    for (; times >= 32; times -= 32) add_rest<5>(next, 0, add<5>(next));
    if (times != 0) add_rest<0>(next, times, Vector{});
  }

  /// Transposes each 8 x 8 square whose rows are the planes and whose cells are `Cell` bits.
  template <int Cell>
  POOLSIEVE_TARGET POOLSIEVE_INLINE void transpose() {
    exchange<1, Cell>();
    exchange<2, 2 * Cell>();
    exchange<4, 4 * Cell>();
  }

 private:
  /// Adds 2^Level vectors to the planes under `Level`, and returns the carry.
  template <std::size_t Level, typename Next>
  POOLSIEVE_TARGET POOLSIEVE_INLINE Vector add(Next& next) {
    if constexpr (Level == 0) {
      return next();
    } else {
      const Vector left = add<Level - 1>(next);
      const Vector right = add<Level - 1>(next);
      return Ops::full_add(planes[Level - 1], left, right);
    }
  }

  /// Adds a carry into plane `Level`, and on its way up 2^i vectors for each bit i of `times`.
  template <std::size_t Level, typename Next>
  POOLSIEVE_TARGET POOLSIEVE_INLINE void add_rest(Next& next, std::size_t times, Vector carry) {
    if constexpr (Level < 8) {
      Vector over;
      if (Level < 5 && (times >> Level & 1U) != 0) {
        over = Ops::full_add(planes[Level], carry, add<Level % 5>(next));
      } else {
        over = Ops::both(planes[Level], carry);
        planes[Level] = Ops::differ(planes[Level], carry);
      }
      add_rest<Level + 1>(next, times, over);
    }
  }

  template <int Apart, int Shift>
  POOLSIEVE_TARGET POOLSIEVE_INLINE void exchange() {
    // Every other run of Shift bits.
    constexpr Word kKeep = ~Word{0} / ((Word{1} << unsigned{Shift}) + 1);
    for (int low = 0; low < 8; ++low) {
      if (low / Apart % 2 != 0) continue;
      Vector& high = planes[low + Apart];
      const Vector moved =
          Ops::both(Ops::differ(Ops::template right<Shift>(planes[low]), high), Ops::fill(kKeep));
      high = Ops::differ(high, moved);
      planes[low] = Ops::differ(planes[low], Ops::template left<Shift>(moved));
    }
  }
};

template <typename Ops>
struct ListedRows {
  const Word* first;
  const std::size_t* rows;
  POOLSIEVE_TARGET POOLSIEVE_INLINE typename Ops::Vector operator()() {
    return Ops::load(first + *rows++);
  }
};

/// A popcount down the rows instead of along a column, so that only the listed rows are read.
template <typename Ops>
POOLSIEVE_TARGET void add_rows(const Word* tiles, const std::size_t* rows, std::size_t n_rows,
                               std::uint32_t* counts) {
  alignas(64) std::array<std::uint8_t, kTile> bytes;
  for (std::size_t word = 0; word < kTileWords; word += sizeof(typename Ops::Vector) / 8) {
    ListedRows<Ops> next{tiles + word, rows};
    Counters<Ops> sum{};
    sum.add_all(next, n_rows);
    sum.template transpose<1>();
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
