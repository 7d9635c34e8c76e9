#include "designs/seating.hpp"

#include <algorithm>

namespace poolsieve::detail {

Seating Seating::of(const Design& design) {
  Seating seating{design.n_pools(), design.weights().front(), {}};
  seating.seats.reserve(design.n_memberships());
  Indices pools;
  for (Index sample = 0; sample < design.n_samples(); ++sample) {
    design.pools_of(sample, pools);
    seating.seats.insert(seating.seats.end(), pools.begin(), pools.end());
  }
  return seating;
}

bool Seating::holds(Index sample, Index pool) const noexcept {
  const Index* first = pools_of(sample);
  return std::find(first, first + weight, pool) != first + weight;
}

Indices Seating::pool_sizes() const {
  Indices sizes(pools);
  for (const Index pool : seats) ++sizes[pool];
  return sizes;
}

void Seating::drop_empty_pools() {
  Indices numbers = pool_sizes();
  pools = 0;
  for (Index& number : numbers) {
    if (number > 0) number = static_cast<Index>(pools++);
  }
  for (Index& pool : seats) pool = numbers[pool];
}

Design Seating::design() const {
  Indices sitters(seats.size());
  for (std::size_t seat = 0; seat < seats.size(); ++seat) sitters[seat] = sample_at(seat);
  return Design::from_memberships(samples(), pools, seats, sitters);
}

}  // namespace poolsieve::detail
