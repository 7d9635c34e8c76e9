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
std::size_t overlap_by_kernel(const Design& design, const Columns& columns, std::size_t most,
                              const Poll& poll) {
  std::size_t best = 0;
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
std::size_t overlap_by_lists(const Design& design, const Columns& columns, std::size_t most,
                             const Poll& poll) {
  std::size_t best = 0;
  struct Visit {
    Index pool;    // A later pool,
    Index place;   // of the member at this place,
    Index before;  // and one more than the index of the last visit to it; 0 for none.
  };
  std::vector<Visit> visits;
  Indices last_visit(design.n_pools());
  Indices members;
  std::vector<std::pair<const Index*, const Index*>> spans;
  Indices highest;
  std::vector<std::pair<Index, Index>> meetings;  // With which member, and how many.
  for (Index pool = 0; pool < design.n_pools() && best < most; ++pool) {
    if (poll) poll();
    design.samples_of(pool, members);
    if (members.size() < 2) continue;
    best = std::max<std::size_t>(best, 1);
    meetings.assign(members.size(), {0, 0});
    // Loops without branches, so that the members' cache misses overlap.
    spans.resize(members.size());
    highest.resize(members.size());
    std::transform(members.begin(), members.end(), spans.begin(), [&](Index sample) {
      return std::pair(columns.begin(sample), columns.end(sample));
    });
    std::transform(spans.begin(), spans.end(), highest.begin(),
                   [](const auto& span) { return span.second[-1]; });
    for (Index place = 0; place < members.size() && best < most; ++place) {
      const auto [begin, end] = spans[place];
      const auto needed = static_cast<std::ptrdiff_t>(best);
      if (highest[place] == pool || end - begin <= needed || end[-needed] <= pool) continue;
      for (const Index* later = end - 1; *later > pool; --later) {
        for (Index at = last_visit[*later]; at != 0; at = visits[at - 1].before) {
          auto& [with, count] = meetings[visits[at - 1].place];
          count = with == place ? count + 1 : 1;
          with = place;
          best = std::max<std::size_t>(best, count + 1);
        }
        visits.push_back({*later, place, last_visit[*later]});
        last_visit[*later] = static_cast<Index>(visits.size());
      }
    }
    for (const Visit& visit : visits) last_visit[visit.pool] = 0;
    visits.clear();
  }
  return best;
}

}  // namespace

std::size_t largest_overlap(const Design& design, const Poll& poll) {
  const Columns columns(design);
  const auto& weights = design.weights();
  // Only equal samples share more than this, so a search can stop here and leave the rest to them.
  const std::size_t most = std::max(*std::max_element(weights.begin(), weights.end()), 1U) - 1;
  const std::size_t weight = design.n_memberships() / design.n_samples();
  const bool dense = weight * weight > 4 * design.n_pools();
  std::size_t best = (dense ? overlap_by_kernel : overlap_by_lists)(design, columns, most, poll);
  if (best != most) return best;
  for (const Indices& group : equal_columns(columns)) {
    best = std::max<std::size_t>(best, weights[group.front()]);
  }
  return best;
}

std::vector<Indices> indistinguishable(const Design& design) {
  return equal_columns(Columns(design));
}

}  // namespace poolsieve::designs
