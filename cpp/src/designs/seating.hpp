// A design of constant weight while it is being built.
#pragma once

#include <cstddef>
#include <vector>

#include "poolsieve/design.hpp"
#include "poolsieve/types.hpp"

namespace poolsieve::detail {

/// Seat `sample * weight + i` holds the sample's i-th pool, in no particular order.
struct Seating {
  std::size_t pools = 0;
  std::size_t weight = 0;
  Indices seats;

  static Seating of(const Design& design);

  std::size_t samples() const noexcept { return seats.size() / weight; }
  Index sample_at(std::size_t seat) const noexcept { return static_cast<Index>(seat / weight); }
  const Index* pools_of(Index sample) const noexcept { return &seats[sample * weight]; }
  bool holds(Index sample, Index pool) const noexcept;
  Indices pool_sizes() const;

  void drop_empty_pools();
  Design design() const;
};

/// The fewest digits in base `base` (at least 2) that number `samples` samples.
std::size_t digits_needed(std::size_t samples, std::size_t base);

/// The Reed-Solomon design over the field of `order` elements, with any empty pools kept.
Seating reed_solomon_seating(std::size_t samples, std::size_t order, std::size_t weight);

}  // namespace poolsieve::detail
