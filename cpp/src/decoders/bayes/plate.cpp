#include "decoders/bayes/plate.hpp"

#include <algorithm>
#include <cmath>

#include <utility>

#include "random.hpp"

namespace poolsieve::detail::bayes {

namespace {

constexpr Index kMissing = ~Index{0};

}  // namespace

Plate::Plate(const Design& design, const Results& results, const std::vector<Retest>& retests)
    : cutoff_(results.cutoff()),
      positive_wells_(results.positive().count()),
      wells_(positive_wells_ + results.negative().count()),
      wells_have_ct_(!results.ct().empty()),
      has_ct_(wells_have_ct_) {
  Indices numbers(design.n_pools(), kMissing);
  Indices retest_numbers(retests.size());
  for (const bool positive : {true, false}) {
    for (const Index pool : (positive ? results.positive() : results.negative()).indices()) {
      std::optional<double> ct;
      if (positive && wells_have_ct_) ct = results.ct()[pool];
      numbers[pool] = static_cast<Index>(pools_.size());
      add_pool(design.pool_sizes()[pool], positive, ct, false);
      if (positive) design.samples_of(pool, members_.emplace_back());
    }
    for (std::size_t at = 0; at < retests.size(); ++at) {
      if (retests[at].positive != positive) continue;
      retest_numbers[at] = static_cast<Index>(pools_.size());
      add_pool(1, positive, retests[at].ct, true);
      if (positive) members_.push_back({retests[at].sample});
    }
  }
  n_positive_ = static_cast<Index>(members_.size());
  index_samples(design, numbers, retests, retest_numbers);

  for (const Pool& pool : pools_) {
    has_ct_ = has_ct_ || pool.reading == Reading::kCt;
    if (pool.retest) continue;
    typical_dilution_ += pool.dilution / static_cast<double>(wells_);
    if (pool.reading == Reading::kCt) sorted_cts_.push_back(pool.ct);
  }
  std::sort(sorted_cts_.begin(), sorted_cts_.end());
}

void Plate::add_pool(std::size_t size, bool positive, std::optional<double> ct, bool retest) {
  const auto parts = static_cast<double>(std::max<std::size_t>(size, 1));
  const Reading if_positive = ct ? Reading::kCt : Reading::kPositive;
  pools_.push_back({std::log10(parts), 1 / parts, ct.value_or(0),
                    positive ? if_positive : Reading::kNegative, retest});
}

/// `numbers` and `retest_numbers` give the new number of each of the design's pools and each
/// retest.
void Plate::index_samples(const Design& design, const Indices& numbers,
                          const std::vector<Retest>& retests, const Indices& retest_numbers) {
  std::vector<float> dilutions;  // Small enough to stay in the cache.
  dilutions.reserve(pools_.size());
  for (const Pool& pool : pools_) dilutions.push_back(static_cast<float>(pool.dilution));
  pools_of_.reserve(design.n_memberships() + retests.size());
  start_.assign(design.n_samples() + 1, 0);
  negatives_start_.resize(design.n_samples());
  least_dilution_.resize(design.n_samples());
  Indices own;
  std::size_t next_retest = 0;
  for (Index sample = 0; sample < design.n_samples(); ++sample) {
    design.pools_of(sample, own);
    for (Index& pool : own) pool = numbers[pool];
    if (next_retest < retests.size() && retests[next_retest].sample == sample) {
      own.push_back(retest_numbers[next_retest++]);
    }
    for (const Index pool : own) {
      if (pool < n_positive_) pools_of_.push_back(pool);
    }
    negatives_start_[sample] = static_cast<Index>(pools_of_.size());
    for (const Index pool : own) {
      if (pool >= n_positive_ && pool != kMissing) pools_of_.push_back(pool);
    }
    start_[sample + 1] = static_cast<Index>(pools_of_.size());
    const Range readable = pools_of(sample);
    float least = readable.empty() ? 0 : dilutions[readable[0]];
    for (const Index pool : readable) least = std::min(least, dilutions[pool]);
    least_dilution_[sample] = least;
  }
}

bool Plate::has_ct(Index sample) const noexcept {
  const Range lit = positive_pools_of(sample);
  return std::any_of(lit.begin(), lit.end(),
                     [&](Index pool) { return pools_[pool].reading == Reading::kCt; });
}

bool Plate::was_retested(Index sample) const noexcept {
  // A retest is the last of a sample's positive pools, or of its negative ones.
  const auto ends_in_retest = [&](Range own) {
    return least_dilution_[sample] == 0 && !own.empty() && pools_[own[own.size() - 1]].retest;
  };
  return ends_in_retest(positive_pools_of(sample)) || ends_in_retest(negative_pools_of(sample));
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
