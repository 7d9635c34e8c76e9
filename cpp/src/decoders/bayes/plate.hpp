// The evidence, laid out for sampling: the readable pools, then each retest as a pool of one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "poolsieve/retests.hpp"

namespace poolsieve::detail::bayes {

/// A view of part of an index list.
struct Range {
  const Index* first;
  const Index* last;

  const Index* begin() const noexcept { return first; }
  const Index* end() const noexcept { return last; }
  std::uint32_t size() const noexcept { return static_cast<std::uint32_t>(last - first); }
  bool empty() const noexcept { return first == last; }
  Index operator[](std::size_t at) const noexcept { return first[at]; }
};

enum class Reading : std::uint8_t { kNegative, kPositive, kCt };

struct Pool {
  double dilution;  ///< log10 of its size.
  double share;     ///< 1 / its size.
  double ct;        ///< Only with Reading::kCt.
  Reading reading;
  bool retest;
};

/// Pools are renumbered: the positive ones come first, and missing ones are left out.
class Plate {
 public:
  /// `retests` come from `tidy_retests`.
  Plate(const Design& design, const Results& results, const std::vector<Retest>& retests);

  std::size_t n_samples() const noexcept { return negatives_start_.size(); }
  std::size_t n_memberships() const noexcept { return pools_of_.size(); }
  const std::vector<Pool>& pools() const noexcept { return pools_; }
  /// The pools numbered below this are the positive ones, retests included.
  Index n_positive() const noexcept { return n_positive_; }
  /// The design's positive and readable pools, without the retests.
  std::size_t positive_wells() const noexcept { return positive_wells_; }
  std::size_t wells() const noexcept { return wells_; }

  Range pools_of(Index sample) const noexcept { return span(start_[sample], start_[sample + 1]); }
  Range positive_pools_of(Index sample) const noexcept {
    return span(start_[sample], negatives_start_[sample]);
  }
  Range negative_pools_of(Index sample) const noexcept {
    return span(negatives_start_[sample], start_[sample + 1]);
  }
  /// Only for a positive pool.
  const Indices& members(Index pool) const noexcept { return members_[pool]; }
  /// Whether any of its pools has a Ct.
  bool has_ct(Index sample) const noexcept;
  bool was_retested(Index sample) const noexcept;
  /// The least dilution among the sample's pools, or 0 if it has none.
  double least_dilution(Index sample) const noexcept { return least_dilution_[sample]; }
  double typical_dilution() const noexcept { return typical_dilution_; }

  /// Whether the design's pools, or any reading at all, came as Ct values.
  bool wells_have_ct() const noexcept { return wells_have_ct_; }
  bool has_ct() const noexcept { return has_ct_; }
  std::optional<double> cutoff() const noexcept { return cutoff_; }
  /// The Ct values of the design's pools, in rising order.
  const std::vector<double>& sorted_cts() const noexcept { return sorted_cts_; }

  /// The groups of two or more samples that share a positive pool and all their other pools.
  std::vector<Indices> twins() const;

 private:
  Range span(std::size_t from, std::size_t to) const noexcept {
    return {pools_of_.data() + from, pools_of_.data() + to};
  }
  void add_pool(std::size_t size, bool positive, std::optional<double> ct, bool retest);
  void index_samples(const Design& design, const Indices& numbers,
                     const std::vector<Retest>& retests, const Indices& retest_numbers);

  std::vector<Pool> pools_;
  std::vector<Indices> members_;
  Indices start_;
  Indices negatives_start_;
  Indices pools_of_;
  std::vector<float> least_dilution_;
  std::vector<double> sorted_cts_;
  std::optional<double> cutoff_;
  Index n_positive_ = 0;
  std::size_t positive_wells_;
  std::size_t wells_;
  double typical_dilution_ = 0;
  bool wells_have_ct_;
  bool has_ct_;
};

}  // namespace poolsieve::detail::bayes
