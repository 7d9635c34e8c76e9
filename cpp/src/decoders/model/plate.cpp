#include "decoders/model/plate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "matrix.hpp"
#include "poolsieve/layout.hpp"
#include "random.hpp"

namespace poolsieve::detail::bayes {

Plate::Plate(const Design& design, const Results& results, const std::vector<Retest>& retests)
    : cutoff_(results.cutoff()),
      positive_wells_(results.positive().count()),
      wells_(positive_wells_ + results.negative().count()),
      wells_have_ct_(!results.ct().empty()),
      has_ct_(wells_have_ct_) {
  Indices numbers(design.n_pools(), kNoPool);
  Indices retest_numbers(retests.size());
  const auto add_wells = [&](const Mask& pools, Reading reading) {
    for (const Index pool : pools.indices()) {
      const double ct = reading == Reading::kCt ? results.ct()[pool] : 0;
      numbers[pool] = add_pool(design.pool_sizes()[pool], ct, pool, reading, false);
      typical_dilution_ += pools_.back().dilution / static_cast<double>(wells_);
      if (reading != Reading::kNegative) design.samples_of(pool, members_.emplace_back());
    }
  };
  const auto add_retests = [&](Reading reading) {
    for (std::size_t at = 0; at < retests.size(); ++at) {
      const Retest& retest = retests[at];
      const Reading if_positive = retest.ct ? Reading::kCt : Reading::kPositive;
      if ((retest.positive ? if_positive : Reading::kNegative) != reading) continue;
      retest_numbers[at] = add_pool(1, retest.ct.value_or(0), retest.sample, reading, true);
      if (retest.positive) members_.push_back({retest.sample});
      has_ct_ = has_ct_ || reading == Reading::kCt;
    }
  };
  add_wells(results.positive(), wells_have_ct_ ? Reading::kCt : Reading::kPositive);
  add_retests(Reading::kCt);
  last_with_ct_ = static_cast<Index>(pools_.size());
  add_retests(Reading::kPositive);
  add_wells(results.negative(), Reading::kNegative);
  add_retests(Reading::kNegative);
  index_samples(design, numbers, retests, retest_numbers);
}

Index Plate::add_pool(std::size_t size, double ct, Index origin, Reading reading, bool retest) {
  const auto number = static_cast<Index>(pools_.size());
  if (bands_.empty() || bands_.back().reading != reading || bands_.back().retest != retest) {
    bands_.push_back({number, number, reading, retest});
  }
  ++bands_.back().last;
  const auto parts = static_cast<float>(std::max<std::size_t>(size, 1));
  pools_.push_back({std::log(parts), 1 / parts, ct, origin});
  return number;
}

/// `numbers` and `retest_numbers` give the new number of each of the design's pools and each
/// retest.
void Plate::index_samples(const Design& design, const Indices& numbers,
                          const std::vector<Retest>& retests, const Indices& retest_numbers) {
  const Matrix& matrix = DesignAccess::matrix(design);
  const Counts& weights = design.weights();
  // One spare place, since a pool is written before it is known to be kept.
  pools_of_.resize(design.n_memberships() + retests.size() + 1);
  start_.assign(design.n_samples() + 1, 0);
  negatives_start_.resize(design.n_samples());
  Indices own(matrix.shape().max_weight + 1);
  const Index lit = n_positive();
  std::size_t next_retest = 0;
  Index filled = 0;
  for (Index sample = 0; sample < design.n_samples(); ++sample) {
    matrix.pools_of(sample, own.data());
    std::size_t count = weights[sample];
    for (std::size_t at = 0; at < count; ++at) own[at] = numbers[own[at]];
    if (next_retest < retests.size() && retests[next_retest].sample == sample) {
      own[count++] = retest_numbers[next_retest++];
    }
    for (std::size_t at = 0; at < count; ++at) {
      pools_of_[filled] = own[at];
      filled += own[at] < lit ? 1 : 0;
    }
    negatives_start_[sample] = filled;
    for (std::size_t at = 0; at < count; ++at) {
      pools_of_[filled] = own[at];
      filled += own[at] - lit < kNoPool - lit ? 1 : 0;
    }
    start_[sample + 1] = filled;
  }
  pools_of_.resize(filled);
}

const Band& Plate::band_of(Index pool) const noexcept {
  const Band* band = bands_.data();
  while (pool >= band->last) ++band;
  return *band;
}

bool Plate::has_ct(Index sample) const noexcept {
  const Range lit = positive_pools_of(sample);
  return std::any_of(lit.begin(), lit.end(),
                     [&](Index pool) { return band_of(pool).reading == Reading::kCt; });
}

float Plate::least_dilution(Range pools) const noexcept {
  float least = std::numeric_limits<float>::infinity();
  for (const Index pool : pools) least = std::min(least, pools_[pool].dilution);
  return least;
}

std::vector<Indices> Plate::twins(const Indices& samples) const {
  std::vector<std::pair<std::uint64_t, Index>> keyed;
  for (const Index sample : samples) {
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
