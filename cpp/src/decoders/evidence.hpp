// What the pools say about each sample, as the decoders without probabilities use it.
#pragma once

#include <cstddef>

#include "matrix.hpp"
#include "poolsieve/results.hpp"

namespace poolsieve::detail {

/// Each sample's number of positive pools and of readable pools. `design` must outlive it.
class Evidence {
 public:
  Evidence(const Design& design, const Results& results);

  const Counts& positive() const noexcept { return positive_; }
  const Counts& readable() const noexcept { return readable_.empty() ? *weights_ : readable_; }
  /// The samples with a positive pool and no negative one, in rising order.
  Indices candidates() const;

 private:
  const Counts* weights_;
  Counts positive_;
  Counts readable_;  // Empty if no pool is missing.
};

/// The positive pools that hold exactly one of `samples`, which must be the design's.
Mask pools_with_one(const Design& design, const Results& results, const Indices& samples);
/// The positive pools that hold none of `samples`, likewise.
Mask pools_with_none(const Design& design, const Results& results, const Indices& samples);
/// Those of `samples` that are in one of `pools`, in the same order.
Indices samples_in(const Design& design, const Mask& pools, Indices samples);

/// The samples in these pools, or without any, in some pool. In rising order.
Indices members_of(const Design& design, const Indices& pools);
/// A decoder's choice, checked, sorted, and without the samples that are in no positive pool.
Indices tidy_support(const Design& design, const Results& results, Indices support);
void sort_unique(Indices& indices);

void check_indices(const char* name, const Indices& indices, std::size_t count);
void check_results(const Design& design, const Results& results);
void check_k(std::size_t k, std::size_t samples);

}  // namespace poolsieve::detail
