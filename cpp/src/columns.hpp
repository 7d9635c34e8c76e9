#pragma once

#include <cstdint>
#include <vector>

#include "poolsieve/types.hpp"

namespace poolsieve::detail {

/// Each sample's pools, for the kernels that decode many runs at once. Samples have places in order
/// of weight and then of index, so that neighbours take the same branches.
struct Columns {
  /// The samples of one weight. Their places run from the last group's end to this one's.
  struct Group {
    std::uint32_t weight;
    Index end;
  };

  std::vector<Group> groups;
  Indices pools;   ///< Those of place 0, then those of place 1, and so on.
  Indices places;  ///< For each sample, its place.
};

}  // namespace poolsieve::detail
