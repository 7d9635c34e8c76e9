// Gives each sample a random set of pools that no other has, then evens out the pool sizes.
#include <algorithm>
#include <numeric>
#include <utility>

#include "check.hpp"
#include "designs/key_set.hpp"
#include "matrix.hpp"
#include "poolsieve/designs.hpp"
#include "random.hpp"

namespace poolsieve::designs {
namespace {

using detail::Word;

/// The number of ways to choose `weight` of `pools`, or `most` if that is less.
std::size_t count_sets(std::size_t pools, std::size_t weight, std::size_t most) {
  Word sets = 1;
  for (std::size_t chosen = 0; chosen < std::min(weight, pools - weight) && sets < most; ++chosen) {
    sets = sets * (pools - chosen) / (chosen + 1);
  }
  return static_cast<std::size_t>(std::min<Word>(sets, most));
}

/// A set's key is the sum of these, so a move changes it in one step.
Word pool_key(Index pool) { return detail::mix(pool + 0x9e3779b97f4a7c15U); }

/// Distinct sets of pools, one for each of `samples` samples; there must be that many sets.
class Round {
 public:
  Round(std::size_t samples, std::size_t pools, std::size_t weight, detail::Random& random)
      : weight_(weight),
        sets_(samples * weight),
        keys_(samples),
        members_(pools),
        taken_(samples + 1) {
    draw_sets(random);
    const std::size_t mean = samples * weight / pools;
    for (Indices& pool : members_) pool.reserve(mean + mean / 4);
    list_members();
    even_out(random);
  }

  /// Appends the memberships, numbering the samples from `first`.
  void append(std::size_t first, std::vector<Indices>& members) && {
    if (first == 0) {
      members = std::move(members_);
      return;
    }
    for (std::size_t pool = 0; pool < members_.size(); ++pool) {
      for (const Index sample : members_[pool]) {
        members[pool].push_back(static_cast<Index>(first + sample));
      }
    }
  }

 private:
  Index* set_of(Index sample) { return &sets_[sample * weight_]; }

  /// Draws a few sets before it looks any up, so that their reads of the table overlap.
  void draw_sets(detail::Random& random) {
    constexpr std::size_t kAhead = 32;
    Indices deck(members_.size());
    std::iota(deck.begin(), deck.end(), Index{0});
    for (Index kept = 0; kept < keys_.size();) {
      const std::size_t end = std::min(kept + kAhead, keys_.size());
      for (Index sample = kept; sample < end; ++sample) {
        Word key = 0;
        for (Index at = 0; at < weight_; ++at) {
          std::swap(deck[at], deck[at + random.below(static_cast<Index>(deck.size() - at))]);
          key += pool_key(deck[at]);
          set_of(sample)[at] = deck[at];
        }
        keys_[sample] = key;
        taken_.expect(key);
      }
      for (Index sample = kept; sample < end; ++sample) {
        if (!taken_.insert(keys_[sample])) continue;
        if (kept != sample) std::copy_n(set_of(sample), weight_, set_of(kept));
        keys_[kept++] = keys_[sample];
      }
    }
  }

  /// Each pool's list is fetched in two steps ahead of its use: its header, then its end.
  void list_members() {
    for (Index sample = 0; sample < keys_.size(); ++sample) {
      if (sample + 16 < keys_.size()) {
        for (Index at = 0; at < weight_; ++at) {
          detail::prefetch(&members_[set_of(sample + 16)[at]]);
          const Indices& soon = members_[set_of(sample + 8)[at]];
          detail::prefetch(soon.data() + soon.size());
        }
      }
      for (Index at = 0; at < weight_; ++at) members_[set_of(sample)[at]].push_back(sample);
    }
  }

  void even_out(detail::Random& random) {
    Indices order(members_.size());
    std::iota(order.begin(), order.end(), Index{0});
    for (bool moved = true; moved;) {
      moved = false;
      std::stable_sort(order.begin(), order.end(),
                       [&](Index x, Index y) { return members_[x].size() < members_[y].size(); });
      for (std::size_t at = 0; at < order.size() / 2; ++at) {
        const Index to = order[at];
        const Index from = order[order.size() - 1 - at];
        while (members_[from].size() > members_[to].size() + 1 && move_one(from, to, random)) {
          moved = true;
        }
      }
    }
  }

  /// More sets hold `from` without `to` than the reverse, so one of them can move to a free set.
  bool move_one(Index from, Index to, detail::Random& random) {
    Indices& source = members_[from];
    const std::size_t start = random.below(static_cast<Index>(source.size()));
    for (std::size_t step = 0; step < source.size(); ++step) {
      Index& place = source[(start + step) % source.size()];
      const Index sample = place;
      Index* const set = set_of(sample);
      const Word key = keys_[sample] - pool_key(from) + pool_key(to);
      if (std::count(set, set + weight_, to) != 0 || !taken_.insert(key)) continue;
      taken_.erase(std::exchange(keys_[sample], key));
      std::replace(set, set + weight_, from, to);
      members_[to].push_back(sample);
      place = source.back();
      source.pop_back();
      return true;
    }
    return false;
  }

  std::size_t weight_;
  Indices sets_;
  std::vector<Word> keys_;
  std::vector<Indices> members_;
  detail::KeySet taken_;
};

}  // namespace

Design constant_weight(std::size_t samples, std::size_t pools, std::size_t weight,
                       std::uint64_t seed) {
  detail::check_design_size(samples, pools, 0);
  if (weight < 1 || weight > pools) {
    detail::fail("weight must be from 1 to the number of pools (", pools, "), got ", weight);
  }
  detail::check_design_size(samples, pools,
                            static_cast<double>(samples) * static_cast<double>(weight));
  detail::Random random(seed);
  std::vector<Indices> members;
  // A round that uses every set fills all pools equally, so only the last can leave them uneven.
  const std::size_t round = count_sets(pools, weight, samples);
  for (std::size_t first = 0; first < samples; first += round) {
    Round(std::min(round, samples - first), pools, weight, random).append(first, members);
  }
  return Design::from_pools(samples, members);
}

}  // namespace poolsieve::designs
