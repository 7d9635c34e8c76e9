#pragma once

#include <vector>

#include "poolsieve/retests.hpp"

namespace poolsieve::detail {

/// `retests` checked and sorted by sample, with those past the results' cutoff made negative.
std::vector<Retest> tidy_retests(const Design& design, const Results& results,
                                 std::vector<Retest> retests);

}  // namespace poolsieve::detail
