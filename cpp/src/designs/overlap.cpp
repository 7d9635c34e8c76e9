#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "poolsieve/structured.hpp"
#include "random.hpp"

namespace poolsieve::designs {
namespace {

// Every sample's pools, in rising order, in one array.
class Columns {
 public:
  explicit Columns(const Design& design) : starts_{0} {
    pools_.reserve(design.n_memberships());
    Indices own;
    for (Index sample = 0; sample < design.n_samples(); ++sample) {
      design.pools_of(sample, own);
      pools_.insert(pools_.end(), own.begin(), own.end());
      starts_.push_back(static_cast<Index>(pools_.size()));
    }
  }

  std::size_t size() const { return starts_.size() - 1; }
  const Index* begin(Index sample) const { return pools_.data() + starts_[sample]; }
  const Index* end(Index sample) const { return pools_.data() + starts_[sample + 1]; }
  bool same(Index one, Index other) const {
    return std::equal(begin(one), end(one), begin(other), end(other));
  }

 private:
  Indices starts_;
  Indices pools_;
};

std::vector<Indices> equal_columns(const Columns& columns) {
  std::vector<std::pair<std::uint64_t, Index>> hashed(columns.size());
  for (Index sample = 0; sample < columns.size(); ++sample) {
    const auto fold = [](std::uint64_t hash, Index pool) { return detail::mix(hash + pool + 1); };
    hashed[sample] = {
        std::accumulate(columns.begin(sample), columns.end(sample), std::uint64_t{0}, fold),
        sample};
  }
  std::sort(hashed.begin(), hashed.end());
  std::vector<Indices> groups;
  Indices alike;
  for (std::size_t at = 0; at < hashed.size(); ++at) {
    alike.push_back(hashed[at].second);
    if (at + 1 < hashed.size() && hashed[at + 1].first == hashed[at].first) continue;
    while (alike.size() > 1) {  // More than once only if hashes collide.
      const auto others = std::stable_partition(
          alike.begin(), alike.end(),
          [&, first = alike.front()](Index sample) { return columns.same(first, sample); });
      if (others - alike.begin() > 1) groups.emplace_back(alike.begin(), others);
      alike.erase(alike.begin(), others);
    }
    alike.clear();
  }
  std::sort(groups.begin(), groups.end());
  return groups;
}

// For dense designs: each sample against all the others, with the scoring kernel.
std::size_t overlap_by_kernel(const Design& design, const Columns& columns, std::size_t best,
                              std::size_t most, const Poll& poll) {
  for (Index sample = 0; sample + 1 < design.n_samples() && best < most; ++sample) {
    if (design.weights()[sample] <= best) continue;
    if (poll) poll();
    Mask own(design.n_pools());
    std::for_each(columns.begin(sample), columns.end(sample), [&](Index pool) { own.set(pool); });
    const auto shared = design.count_pools(own);
    best =
        std::max<std::size_t>(best, *std::max_element(shared.begin() + sample + 1, shared.end()));
  }
  return best;
}

// For sparse designs: within each pool, only samples that meet in a later pool too are compared.
std::size_t overlap_by_lists(const Design& design, const Columns& columns, std::size_t best,
                             std::size_t most, const Poll& poll) {
  std::vector<Indices> seen_in(design.n_pools());  // Places in `members`, by later pool.
  Indices members;
  Indices later_pools;
  std::vector<std::pair<Index, Index>> meetings;  // With which member, and how many.
  for (Index pool = 0; pool < design.n_pools() && best < most; ++pool) {
    if (poll) poll();
    design.samples_of(pool, members);
    if (members.size() > 1) best = std::max<std::size_t>(best, 1);
    meetings.assign(members.size(), {0, 0});
    for (Index place = 0; place < members.size() && best < most; ++place) {
      const Index* end = columns.end(members[place]);
      const Index* later = std::upper_bound(columns.begin(members[place]), end, pool);
      if (static_cast<std::size_t>(end - later) < best) continue;
      for (; later != end; ++later) {
        for (const Index other : seen_in[*later]) {
          auto& [with, count] = meetings[other];
          count = with == place ? count + 1 : 1;
          with = place;
          best = std::max<std::size_t>(best, count + 1);
        }
        if (seen_in[*later].empty()) later_pools.push_back(*later);
        seen_in[*later].push_back(place);
      }
    }
    for (const Index later : later_pools) seen_in[later].clear();
    later_pools.clear();
  }
  return best;
}

}  // namespace

std::size_t largest_overlap(const Design& design, const Poll& poll) {
  const Columns columns(design);
  const auto& weights = design.weights();
  std::size_t best = 0;
  for (const Indices& group : equal_columns(columns)) {
    best = std::max<std::size_t>(best, weights[group.front()]);
  }
  // Any other two samples differ in a pool, which is what lets a search stop early.
  const std::size_t most = std::max(*std::max_element(weights.begin(), weights.end()), 1U) - 1;
  const std::size_t weight = design.n_memberships() / design.n_samples();
  const bool dense = weight * weight > 4 * design.n_pools();
  return (dense ? overlap_by_kernel : overlap_by_lists)(design, columns, best, most, poll);
}

std::vector<Indices> indistinguishable(const Design& design) {
  return equal_columns(Columns(design));
}

}  // namespace poolsieve::designs
