// The levels that a positive sample may have. Sums over them stand for the integrals over loads.
#pragma once

#include <cstddef>
#include <vector>

#include "decoders/bayes/loops.hpp"
#include "decoders/bayes/plate.hpp"
#include "decoders/bayes/priors.hpp"

namespace poolsieve::detail::bayes {

/// Nodes are close where a Ct or a threshold makes the likelihood sharp. Node 0 is a negative
/// sample, or one under `bottom`, which no pool can see. The last node is every level over `top`.
struct Grid {
  /// `measured` has the level of each pool with a Ct, by the pool's number.
  Grid(const Plate& plate, const Priors& priors, const std::vector<float>& measured);

  std::size_t nodes;
  double bottom;
  double top;
  double step;  ///< Near a Ct.
  Row levels{};
  Row widths{};
  Row loads{};
};

}  // namespace poolsieve::detail::bayes
