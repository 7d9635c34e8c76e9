// What the rounds read for one sample.
#pragma once

#include <cmath>
#include <cstddef>

#include "decoders/model/round.hpp"
#include "poolsieve/assay.hpp"

namespace poolsieve::detail {

/// A sample's valid results in some rounds.
struct History {
  std::size_t positive = 0;  ///< Tests, in pools or alone.
  std::size_t negative = 0;
  std::size_t positive_alone = 0;
  std::size_t negative_alone = 0;
  std::size_t rounds = 0;    ///< Those that gave it a valid result.
  double own_ct = HUGE_VAL;  ///< The earliest alone.
  /// The earliest Ct that it could have alone, by these tests. Without a Ct, any.
  double strongest = HUGE_VAL;

  bool is_tested_alone() const noexcept { return positive_alone + negative_alone != 0; }
};

/// For the rounds from `first` up to, but without, `last`.
History history_of(Index sample, const TestRounds& rounds, std::size_t first, std::size_t last,
                   const Assay& assay);

/// The Ct that one sample would have alone, if it gave a pool's Ct by itself.
double ct_alone(const TestRound& round, Index pool, const Assay& assay);

}  // namespace poolsieve::detail
