// A clash is a set of `level` pools that two samples are both in. A design with none has no
// overlap above level - 1.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "designs/seating.hpp"
#include "poolsieve/types.hpp"

namespace poolsieve::detail {

/// A seating that changes only by exchanges, which keep every pool's size.
class Exchangeable {
 public:
  explicit Exchangeable(Seating seating);

  const Seating& seating() const noexcept { return seating_; }
  const Indices& seats_in(Index pool) const noexcept { return seats_in_[pool]; }
  void exchange(Index seat, Index other);

 private:
  Seating seating_;
  std::vector<Indices> seats_in_;
};

/// Counts the clashes of one level, in a seating with no overlap above that level. It either
/// keeps a hash table of every sample's sets or reads the pools' members, whichever is quicker.
class Clashes {
 public:
  /// Keeps a reference to `room`. `level` is at least 2; above the weight, nothing clashes.
  Clashes(const Exchangeable& room, std::size_t level, bool allow_table);

  /// The clashes that `seat` is part of.
  std::int64_t at(Index seat) { return count(seat, room_->seating().seats[seat]); }
  /// Those that it would be part of if it moved to `pool`, and nobody left.
  std::int64_t count(Index seat, Index pool);
  /// What `count` includes for one sample that has `shared` other pools in common with the seat.
  std::int64_t with_one(std::size_t shared) const noexcept;

  /// Call these around every change of a seat's pool.
  void leave(Index seat) { record(seat, -1); }
  void enter(Index seat) { record(seat, 1); }

  /// The steps that one count takes.
  std::uint64_t price() const noexcept { return price_; }

 private:
  const std::vector<std::uint64_t>& keys(Index seat, Index pool, std::size_t first_other);
  void record(Index seat, int change);
  std::size_t find(std::uint64_t key) const noexcept;
  void add(std::uint64_t key, int change);
  std::int64_t count_members(Index seat, Index pool);

  const Exchangeable* room_;
  std::size_t level_;
  std::uint64_t price_ = 0;
  std::vector<std::uint64_t> table_;  // Key in the high bits, count in the low; 0 is a free slot.
  std::vector<std::vector<std::uint64_t>> sums_;
  std::vector<std::uint8_t> marked_;
};

}  // namespace poolsieve::detail
