// Checks of single pools, which need no probabilities and so serve every decoder.
#pragma once

#include <vector>

#include "decoders/model/history.hpp"

namespace poolsieve::detail {

/// The negative pools whose internal control was so late that they clear nobody.
Indices inhibited_pools(const TestRound& round);

/// Whether a positive pool had so much virus that its sample would light its other pools too.
/// Without a Ct, it may have.
bool may_be_strong(const TestRound& round, Index pool, const Assay& assay);

/// A positive pool that its members' later results do not explain.
struct LeftPool {
  Index round;
  Index pool;
  bool is_unmissable;  ///< Whether sound later tests would have found its sample.
  Indices suspects;    ///< The members that only their later results speak against.
};

/// `open` has the samples that are not negative, which may still explain a pool.
std::vector<LeftPool> pools_left_unexplained(const TestRounds& rounds, const Mask& open,
                                             const Assay& assay);

}  // namespace poolsieve::detail
