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
    const std::size_t mean = samples * weight / pools;
    for (Indices& pool : members_) pool.reserve(mean + mean / 4);
    Indices deck(pools);
    std::iota(deck.begin(), deck.end(), Index{0});
    for (Index sample = 0; sample < samples; ++sample) {
      do {
        keys_[sample] = 0;
        for (Index at = 0; at < weight; ++at) {
          std::swap(deck[at], deck[at + random.below(static_cast<Index>(pools - at))]);
          keys_[sample] += pool_key(deck[at]);
        }
      } while (!taken_.insert(keys_[sample]));
      std::copy_n(deck.begin(), weight, set_of(sample));
    }
    for (Index sample = 0; sample < samples; ++sample) {
      for (Index at = 0; at < weight; ++at) members_[set_of(sample)[at]].push_back(sample);
    }
    even_out(random);
  }

  /// Appends the memberships, numbering the samples from `first`.
  void append(std::size_t first, Indices& pools, Indices& samples) const {
    pools.insert(pools.end(), sets_.begin(), sets_.end());
    for (std::size_t sample = 0; sample < keys_.size(); ++sample) {
      samples.insert(samples.end(), weight_, static_cast<Index>(first + sample));
    }
  }

 private:
  Index* set_of(Index sample) { return &sets_[sample * weight_]; }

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
  Indices pool_indices;
  Indices sample_indices;
  // A round that uses every set fills all pools equally, so only the last can leave them uneven.
  const std::size_t round = count_sets(pools, weight, samples);
  for (std::size_t first = 0; first < samples; first += round) {
    Round(std::min(round, samples - first), pools, weight, random)
        .append(first, pool_indices, sample_indices);
  }
  return Design::from_memberships(samples, pools, pool_indices, sample_indices);
}

}  // namespace poolsieve::designs
