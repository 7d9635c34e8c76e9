// Every constant and every draw here is part of what a seed means: none of them may change.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "designs/clashes.hpp"
#include "designs/field.hpp"
#include "designs/seating.hpp"
#include "poolsieve/designs.hpp"
#include "poolsieve/structured.hpp"
#include "random.hpp"

namespace poolsieve::designs {
namespace {

using detail::Clashes;
using detail::Random;
using detail::Seating;

// Effort is counted in the steps of Clashes::price, each a few nanoseconds.
constexpr std::uint64_t kBaseSteps = 200'000'000;
constexpr std::uint64_t kStepsPerSeat = 1'000;
constexpr std::uint64_t kRoundSteps = 4'000'000;
constexpr std::uint64_t kSmallRoundStepsPerSeat = 20'000;
constexpr std::uint64_t kRoundCountsPerSeat = 8;
constexpr std::uint64_t kRoundsForTheLastClash = 24;
constexpr std::int64_t kFewClashes = 16;
constexpr std::size_t kFewSeats = 400;
constexpr int kPoolsTried = 16;
constexpr int kPartnersTried = 12;
constexpr std::size_t kSeatsPerPoll = 1024;

struct Found {
  Seating seating;
  std::size_t overlap;
  std::int64_t clashes;  // The pairs of samples with that overlap; 0 if they were not counted.
};

// Removes the clashes of one level after another, by exchanging the pools of two seats. No
// exchange makes a clash of the level above.
class Search {
 public:
  Search(Seating start, Random& random, const Poll& poll)
      : level_(largest_overlap(start.design(), poll)),
        room_(std::move(start)),
        above_(room_, std::max<std::size_t>(level_, 1) + 1, false),
        current_(above_),
        budget_(kBaseSteps + (kStepsPerSeat * room_.seating().seats.size())),
        random_(&random),
        poll_(&poll) {}

  Found run() && {
    for (; level_ > 1; --level_) {
      current_ = Clashes(room_, level_, true);
      if (!list_suspects() || !remove_clashes()) break;
      std::swap(above_, current_);
    }
    return {room_.seating(), level_, clashes_};
  }

 private:
  std::int64_t count(Clashes& level, Index seat, Index pool) {
    steps_ += level.price();
    if (++counts_ % kSeatsPerPoll == 0 && *poll_) (*poll_)();
    return level.count(seat, pool);
  }

  // False if even looking at every seat is beyond the budget.
  bool list_suspects() {
    const Indices& seats = room_.seating().seats;
    if (steps_ + (current_.price() * seats.size()) > budget_) return false;
    suspects_.clear();
    suspected_.assign(seats.size(), false);
    for (Index seat = 0; seat < seats.size(); ++seat) {
      const std::int64_t clashes = count(current_, seat, seats[seat]);
      clashes_ += clashes;
      if (clashes > 0) suspect(seat);
    }
    clashes_ /= static_cast<std::int64_t>(2 * level_);  // Each was seen from all of its seats.
    return true;
  }

  void suspect(Index seat) {
    if (!suspected_[seat]) suspects_.push_back(seat);
    suspected_[seat] = true;
  }

  // Works in rounds while they make headway. The fewer clashes are left, the longer it persists.
  bool remove_clashes() {
    const Indices& seats = room_.seating().seats;
    const std::uint64_t round =
        std::min<std::uint64_t>(kRoundSteps, kSmallRoundStepsPerSeat * seats.size()) +
        (kRoundCountsPerSeat * seats.size() * current_.price());
    std::uint64_t deadline = steps_ + round;
    std::int64_t milestone = clashes_;
    std::size_t failures = 0;
    while (clashes_ > 0 && !suspects_.empty() && steps_ < std::min(deadline, budget_)) {
      const Index seat = suspects_.front();
      suspects_.pop_front();
      suspected_[seat] = false;
      const std::int64_t clashes = count(current_, seat, seats[seat]);
      if (clashes == 0) continue;
      // Small tight designs freeze with a few clashes left. A step uphill frees them.
      const bool frozen =
          seats.size() <= kFewSeats && clashes_ <= kFewClashes && failures > 2 * suspects_.size();
      failures = move(seat, clashes, frozen ? 1 : 0) ? 0 : failures + 1;
      if (clashes_ > 0 && clashes_ < milestone - (milestone / 8)) {
        milestone = clashes_;
        const auto left = static_cast<std::uint64_t>(clashes_);
        deadline = steps_ + (round * std::min(kRoundsForTheLastClash, 1 + (128 / left)));
      }
    }
    return clashes_ == 0;
  }

  bool move(Index seat, std::int64_t clashes, std::int64_t allowed) {
    const Seating& seating = room_.seating();
    suspect(seat);
    for (int tried = 0; tried < kPoolsTried; ++tried) {
      const Index pool = random_->below(static_cast<Index>(seating.pools));
      ++steps_;
      if (seating.holds(seating.sample_at(seat), pool)) continue;
      const std::int64_t change = count(current_, seat, pool) - clashes;
      if (change > allowed) continue;
      const Indices& partners = room_.seats_in(pool);
      for (int asked = 0; asked < kPartnersTried; ++asked) {
        const Index partner = partners[random_->below(static_cast<Index>(partners.size()))];
        if (exchange(seat, partner, change, allowed)) return true;
      }
    }
    return false;
  }

  // `change` is what the move of `seat` alone would add.
  bool exchange(Index seat, Index partner, std::int64_t change, std::int64_t allowed) {
    const Seating& seating = room_.seating();
    const Index here = seating.seats[seat];
    const Index there = seating.seats[partner];
    if (seating.holds(seating.sample_at(partner), here)) return false;
    const Index* own = seating.pools_of(seating.sample_at(seat));
    const auto shared =
        static_cast<std::size_t>(std::count_if(own, own + seating.weight, [&](Index pool) {
          return seating.holds(seating.sample_at(partner), pool);
        }));
    // Each of the two counts the other in its new pool, which the other will have left.
    change += count(current_, partner, here) - count(current_, partner, there) -
              (2 * current_.with_one(shared));
    if (change > allowed || count(above_, seat, there) > above_.with_one(shared) ||
        count(above_, partner, here) > above_.with_one(shared)) {
      return false;
    }
    for (const Index moved : {seat, partner}) {
      current_.leave(moved);
      above_.leave(moved);
    }
    room_.exchange(seat, partner);
    for (const Index moved : {seat, partner}) {
      current_.enter(moved);
      above_.enter(moved);
      const std::size_t first = seating.sample_at(moved) * seating.weight;
      for (std::size_t at = 0; at < seating.weight; ++at) suspect(static_cast<Index>(first + at));
    }
    steps_ += 4 * (current_.price() + above_.price());
    clashes_ += change;
    return true;
  }

  std::size_t level_;
  detail::Exchangeable room_;
  Clashes above_;
  Clashes current_;
  std::int64_t clashes_ = 0;
  std::deque<Index> suspects_;  // Every clash has a seat in here.
  std::vector<bool> suspected_;
  std::uint64_t steps_ = 0;
  std::uint64_t counts_ = 0;
  std::uint64_t budget_;
  Random* random_;
  const Poll* poll_;
};

// Spreads a seating over `pools` pools, in random order, until their sizes are within 1.
void spread(Seating& seating, std::size_t pools, Random& random) {
  seating.pools = pools;
  Indices sizes = seating.pool_sizes();
  Indices by_size(pools);
  std::iota(by_size.begin(), by_size.end(), 0);
  std::stable_sort(by_size.begin(), by_size.end(),
                   [&](Index one, Index other) { return sizes[one] > sizes[other]; });
  std::vector<std::size_t> wanted(pools, seating.seats.size() / pools);
  for (std::size_t rank = 0; rank < seating.seats.size() % pools; ++rank) ++wanted[by_size[rank]];

  Indices order(seating.seats.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  std::size_t next = 0;
  for (Index pool = 0; pool < pools; ++pool) {
    // A pool that is too full is larger than this one, so it has a sample that this one lacks.
    for (; sizes[pool] < wanted[pool]; next = (next + 1) % order.size()) {
      Index& from = seating.seats[order[next]];
      if (sizes[from] <= wanted[from] || seating.holds(seating.sample_at(order[next]), pool)) {
        continue;
      }
      --sizes[from];
      ++sizes[pool];
      from = pool;
    }
  }
  random.shuffle(by_size);
  for (Index& pool : seating.seats) pool = by_size[pool];
}

}  // namespace

Design balanced(std::size_t samples, std::size_t pools, std::size_t weight, std::uint64_t seed,
                const Poll& poll) {
  Random random(seed, 1);
  Found best =
      Search(Seating::of(constant_weight(samples, pools, weight, seed)), random, poll).run();
  // Tight designs that no search finds may still have an algebraic one nearby.
  const std::size_t order = detail::prime_power_up_to(pools / weight);
  if (order > 0 && weight <= order + 1 && best.overlap > 1 &&
      detail::digits_needed(samples, order) <= best.overlap) {
    Seating start = detail::reed_solomon_seating(samples, order, weight);
    spread(start, pools, random);
    Found other = Search(std::move(start), random, poll).run();
    if (std::tie(other.overlap, other.clashes) < std::tie(best.overlap, best.clashes)) {
      best = std::move(other);
    }
  }
  return best.seating.design();
}

}  // namespace poolsieve::designs
