#include "decoders/bayes/plate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "random.hpp"

namespace poolsieve::detail::bayes {

Plate::Plate(const Design& design, const Results& results, const std::vector<Retest>& retests)
    : cutoff_(results.cutoff()),
      positive_wells_(results.positive().count()),
      wells_(positive_wells_ + results.negative().count()),
      wells_have_ct_(!results.ct().empty()),
      has_ct_(wells_have_ct_) {
  add_pools(design, results, retests, true);
  n_positive_ = static_cast<Index>(pools_.size());
  add_pools(design, results, retests, false);
  index_samples(design.n_samples());
  members_.resize(n_positive_);

  for (const Pool& pool : pools_) {
    has_ct_ = has_ct_ || pool.reading == Reading::kCt;
    if (pool.retest) continue;
    typical_dilution_ += pool.dilution / static_cast<double>(wells_);
    if (pool.reading == Reading::kCt) sorted_cts_.push_back(pool.ct);
  }
  std::sort(sorted_cts_.begin(), sorted_cts_.end());
}

void Plate::add_pools(const Design& design, const Results& results,
                      const std::vector<Retest>& retests, bool positive) {
  const auto add = [&](Indices members, std::optional<double> ct, bool retest) {
    const auto size = static_cast<double>(std::max<std::size_t>(members.size(), 1));
    const Reading if_positive = ct ? Reading::kCt : Reading::kPositive;
    pools_.push_back({std::log10(size), 1 / size, ct.value_or(0),
                      positive ? if_positive : Reading::kNegative, retest});
    members_.push_back(std::move(members));
  };
  for (const Index pool : (positive ? results.positive() : results.negative()).indices()) {
    Indices members;
    design.samples_of(pool, members);
    std::optional<double> ct;
    if (positive && wells_have_ct_) ct = results.ct()[pool];
    add(std::move(members), ct, false);
  }
  for (const Retest& retest : retests) {
    if (retest.positive == positive) add({retest.sample}, retest.ct, true);
  }
}

void Plate::index_samples(std::size_t samples) {
  start_.assign(samples + 1, 0);
  for (const Indices& members : members_) {
    for (const Index sample : members) ++start_[sample + 1];
  }
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
  pools_of_.resize(start_.back());
  Indices next(start_.begin(), start_.end() - 1);
  const auto fill = [&](Index from, Index to) {
    for (Index pool = from; pool < to; ++pool) {
      for (const Index sample : members_[pool]) pools_of_[next[sample]++] = pool;
    }
  };
  fill(0, n_positive_);
  negatives_start_ = next;
  fill(n_positive_, static_cast<Index>(pools_.size()));
}

double Plate::least_dilution(Index sample) const noexcept {
  double least = pools_[pools_of(sample)[0]].dilution;
  for (const Index pool : pools_of(sample)) least = std::min(least, pools_[pool].dilution);
  return least;
}

std::vector<Indices> Plate::twins() const {
  std::vector<std::pair<std::uint64_t, Index>> keyed;
  for (Index sample = 0; sample < n_samples(); ++sample) {
    if (positive_pools_of(sample).empty()) continue;
    std::uint64_t key = 0;
    for (const Index pool : pools_of(sample)) key = mix(key + pool + 1);
    keyed.emplace_back(key, sample);
  }
  std::sort(keyed.begin(), keyed.end());

  std::vector<Indices> groups;
  Indices group;
  const auto close = [&] {
    if (group.size() > 1) groups.push_back(group);
    group.clear();
  };
  for (const auto& [key, sample] : keyed) {
    if (!group.empty()) {
      const Range own = pools_of(sample);
      const Range other = pools_of(group.front());
      if (!std::equal(own.begin(), own.end(), other.begin(), other.end())) close();
    }
    group.push_back(sample);
  }
  close();
  return groups;
}

}  // namespace poolsieve::detail::bayes
