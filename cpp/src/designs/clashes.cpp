#include "designs/clashes.hpp"

#include <algorithm>
#include <utility>

#include "random.hpp"

namespace poolsieve::detail {
namespace {

constexpr std::uint64_t kCountBits = 25;  // Holds kMaxSamples.
constexpr std::uint64_t kCountMask = (std::uint64_t{1} << kCountBits) - 1;
constexpr std::uint64_t kMostSets = std::uint64_t{1} << 23U;  // A table of 128 MB.
constexpr std::uint64_t kStepsPerLookup = 8;

// The binomial coefficient, or some value above kMostSets if it is larger than that.
std::uint64_t choose(std::uint64_t from, std::uint64_t taken) {
  if (taken > from) return 0;
  std::uint64_t ways = 1;
  for (std::uint64_t step = 0; step < std::min(taken, from - taken) && ways <= kMostSets; ++step) {
    ways = ways * (from - step) / (step + 1);
  }
  return std::min(ways, kMostSets + 1);
}

// A set's key is the sum of its pools' keys. Two sets that share a key by chance count as a clash,
// which costs a needless exchange and hides nothing.
std::uint64_t key_of(Index pool) { return mix(pool + 0x9e3779b97f4a7c15U) & ~kCountMask; }

}  // namespace

Exchangeable::Exchangeable(Seating seating)
    : seating_(std::move(seating)), seats_in_(seating_.pools) {
  for (Index seat = 0; seat < seating_.seats.size(); ++seat) {
    seats_in_[seating_.seats[seat]].push_back(seat);
  }
}

void Exchangeable::exchange(Index seat, Index other) {
  Indices& here = seats_in_[seating_.seats[seat]];
  Indices& there = seats_in_[seating_.seats[other]];
  std::iter_swap(std::find(here.begin(), here.end(), seat),
                 std::find(there.begin(), there.end(), other));
  std::swap(seating_.seats[seat], seating_.seats[other]);
}

Clashes::Clashes(const Exchangeable& room, std::size_t level, bool allow_table)
    : room_(&room), level_(level), marked_(room.seating().pools) {
  const Seating& seating = room.seating();
  const std::uint64_t weight = seating.weight;
  if (level > weight) return;
  price_ = ((seating.seats.size() / seating.pools) + 2) * weight;
  const std::uint64_t table_price = (choose(weight - 1, level - 1) + 2) * kStepsPerLookup;
  const std::uint64_t sets = choose(weight, level) * seating.samples();
  if (!allow_table || table_price > price_ || sets > kMostSets) return;
  price_ = table_price;
  std::size_t slots = 16;
  while (slots < std::min(4 * sets, 2 * kMostSets)) slots *= 2;
  table_.resize(slots);
  sums_.resize(level);
  for (Index seat = 0; seat < seating.seats.size(); ++seat) {
    const auto later = static_cast<std::size_t>((seat % weight) + 1);
    for (const auto key : keys(seat, seating.seats[seat], later)) add(key, 1);
  }
}

std::int64_t Clashes::count(Index seat, Index pool) {
  if (level_ > room_->seating().weight) return 0;
  if (table_.empty()) return count_members(seat, pool);
  const std::int64_t own = room_->seating().seats[seat] == pool ? 1 : 0;
  std::int64_t total = 0;
  for (const auto key : keys(seat, pool, 0)) {
    total += static_cast<std::int64_t>(table_[find(key)] & kCountMask) - own;
  }
  return total;
}

std::int64_t Clashes::with_one(std::size_t shared) const noexcept {
  if (shared + 1 < level_) return 0;
  return shared < level_ ? 1 : static_cast<std::int64_t>(level_);
}

std::int64_t Clashes::count_members(Index seat, Index pool) {
  const Seating& seating = room_->seating();
  const Index* own = seating.pools_of(seating.sample_at(seat));
  for (std::size_t at = 0; at < seating.weight; ++at) marked_[own[at]] = 1;
  marked_[seating.seats[seat]] = 0;
  std::int64_t total = 0;
  for (const Index other : room_->seats_in(pool)) {
    if (other == seat) continue;
    const Index* theirs = seating.pools_of(seating.sample_at(other));
    std::size_t shared = 0;
    for (std::size_t at = 0; at < seating.weight; ++at) shared += marked_[theirs[at]];
    total += with_one(shared);
  }
  for (std::size_t at = 0; at < seating.weight; ++at) marked_[own[at]] = 0;
  return total;
}

// The keys of `pool` with each choice of level - 1 of the sample's other seats from `first_other`.
const std::vector<std::uint64_t>& Clashes::keys(Index seat, Index pool, std::size_t first_other) {
  const Seating& seating = room_->seating();
  const std::size_t first_seat = seating.sample_at(seat) * seating.weight;
  for (auto& sums : sums_) sums.clear();
  sums_[0].push_back(key_of(pool));
  for (std::size_t at = first_other; at < seating.weight; ++at) {
    if (first_seat + at == seat) continue;
    const std::uint64_t key = key_of(seating.seats[first_seat + at]);
    // Choices too small to be completed from the seats that are left are not extended.
    const std::size_t least = level_ - std::min(level_ - 1, seating.weight - at);
    for (std::size_t size = level_ - 1; size >= least; --size) {
      for (const auto sum : sums_[size - 1]) sums_[size].push_back(sum + key);
    }
  }
  return sums_.back();
}

void Clashes::record(Index seat, int change) {
  if (table_.empty()) return;
  for (const auto key : keys(seat, room_->seating().seats[seat], 0)) add(key, change);
}

std::size_t Clashes::find(std::uint64_t key) const noexcept {
  const std::size_t last = table_.size() - 1;
  auto slot = static_cast<std::size_t>((key >> kCountBits) & last);
  while (table_[slot] != 0 && (table_[slot] & ~kCountMask) != key) slot = (slot + 1) & last;
  return slot;
}

void Clashes::add(std::uint64_t key, int change) {
  std::size_t slot = find(key);
  table_[slot] = key | ((table_[slot] + static_cast<std::uint64_t>(change)) & kCountMask);
  if ((table_[slot] & kCountMask) != 0) return;
  // Freeing a slot breaks the run of entries after it, so those are placed again.
  const std::size_t last = table_.size() - 1;
  table_[slot] = 0;
  for (slot = (slot + 1) & last; table_[slot] != 0; slot = (slot + 1) & last) {
    const std::uint64_t entry = std::exchange(table_[slot], 0);
    table_[find(entry & ~kCountMask)] = entry;
  }
}

}  // namespace poolsieve::detail
