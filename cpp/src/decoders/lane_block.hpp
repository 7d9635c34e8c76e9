#pragma once

#include <cstddef>
#include <memory>

#include "decoders/lane_rule.hpp"

namespace poolsieve::detail {

/// A run, and the empty list that is to hold its answer.
struct Lane {
  Run run;
  Indices* support;
};

/// One thread's memory for decoding as many runs at once as a vector has bits.
class LaneBlock {
 public:
  /// `rule` must outlive it.
  explicit LaneBlock(const LaneRule& rule);

  /// The rule takes each of the runs, and they fit its design.
  void decode(const Lane* lanes, std::size_t count);

 private:
  /// Fills the tables of pools, and says whether any is missing.
  bool load(const Lane* lanes, std::size_t count);
  /// Each returns the plane of the chosen samples.
  const Word* best_scores();
  const Word* classic(bool missing);
  void write(const Word* chosen, const Lane* lanes, std::size_t count) const;

  const LaneRule* rule_;
  Planes tables_;
  Planes planes_;
  std::unique_ptr<Word[]> memory_;  // NOLINT(modernize-avoid-c-arrays): a vector would be zeroed.
};

}  // namespace poolsieve::detail
