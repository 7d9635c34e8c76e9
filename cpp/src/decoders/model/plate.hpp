// The evidence, laid out for inference: the readable pools, and each retest as a pool of one.
#pragma once

#include <algorithm>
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

enum class Reading : std::uint8_t { kCt, kPositive, kNegative };

struct Pool {
  float dilution;  ///< The natural log of its size.
  float share;     ///< 1 / its size.
  double ct;       ///< Only with Reading::kCt.
  Index origin;    ///< The design's number for it, or a retest's sample.
};

/// A run of pools that were read alike.
struct Band {
  Index first;
  Index last;
  Reading reading;
  bool retest;
};

/// Pools are renumbered by bands: the positive wells, the positive retests, the negative wells and
/// the negative retests. Missing pools are left out.
class Plate {
 public:
  /// `retests` are sorted by sample.
  Plate(const Design& design, const Results& results, const std::vector<Retest>& retests);

  std::size_t n_samples() const noexcept { return negatives_start_.size(); }
  /// The readable pools of a sample on average, or 1 if that is more.
  double weight() const noexcept {
    return std::max(1.0, static_cast<double>(pools_of_.size()) / static_cast<double>(n_samples()));
  }
  const std::vector<Pool>& pools() const noexcept { return pools_; }
  const std::vector<Band>& bands() const noexcept { return bands_; }
  const Band& band_of(Index pool) const noexcept;
  /// The pools numbered below this are the positive ones, retests included.
  Index n_positive() const noexcept { return static_cast<Index>(members_.size()); }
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
  /// The least dilution among the pools, or infinity if there are none.
  float least_dilution(Range pools) const noexcept;
  /// The mean over the wells.
  double typical_dilution() const noexcept { return typical_dilution_; }

  /// Whether the design's pools, or any reading at all, came as Ct values.
  bool wells_have_ct() const noexcept { return wells_have_ct_; }
  bool has_ct() const noexcept { return has_ct_; }
  /// The pools with a Ct, which are numbered in one run.
  Index first_with_ct() const noexcept {
    return wells_have_ct_ ? 0 : static_cast<Index>(positive_wells_);
  }
  Index last_with_ct() const noexcept { return last_with_ct_; }
  std::optional<double> cutoff() const noexcept { return cutoff_; }

  /// The groups of two or more of these samples that share a positive pool and all other pools.
  std::vector<Indices> twins(const Indices& samples) const;

 private:
  Range span(std::size_t from, std::size_t to) const noexcept {
    return {pools_of_.data() + from, pools_of_.data() + to};
  }
  Index add_pool(std::size_t size, double ct, Index origin, Reading reading, bool retest);
  void index_samples(const Design& design, const Indices& numbers,
                     const std::vector<Retest>& retests, const Indices& retest_numbers);

  std::vector<Pool> pools_;
  std::vector<Band> bands_;
  std::vector<Indices> members_;
  Indices start_;
  Indices negatives_start_;
  Indices pools_of_;
  std::optional<double> cutoff_;
  std::size_t positive_wells_;
  std::size_t wells_;
  Index last_with_ct_ = 0;
  double typical_dilution_ = 0;
  bool wells_have_ct_;
  bool has_ct_;
};

}  // namespace poolsieve::detail::bayes
