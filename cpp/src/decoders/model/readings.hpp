// The other ways to read a plate: rotated, transposed, or with two neighbours swapped.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "decoders/model/round.hpp"
#include "findings.hpp"

namespace poolsieve::detail {

struct OtherReading {
  const char* code;             ///< Of the finding that names it.
  double prior;                 ///< The chance of this very mishap on any day.
  Indices pools;                ///< Those concerned, in rising order.
  Indices read_as;              ///< As in `Reoriented`.
  std::size_t stranded = 0;     ///< Positive wells that hold no pool under this reading.
  std::size_t unexplained = 0;  ///< Those, and the `uncovered_pools` under this reading.

  bool is_turning() const noexcept { return std::string_view(code) != code::kSwapped; }
  bool is_named_by(const Finding& finding) const {
    return finding.code == code && finding.pools == pools;
  }
};

/// Sorts by the wells stranded, then the pools unexplained, then the pools not read.
void best_first(std::vector<OtherReading>& readings);

/// The positive pools all of whose members have a negative pool.
Indices uncovered_pools(const Design& design, const Results& results);

/// The ways in which the mishap could have happened, to all plates or to the one with the most
/// `uncovered` pools, or the next; the best fitting first.
std::vector<OtherReading> turnings(const Design& design, const Results& results,
                                   const Geometry& geometry, Orientation orientation,
                                   const Indices& uncovered);

OtherReading swapping(const Design& design, const Results& results, Index first, Index second);

/// A few swaps of neighbours that would help to explain the `odd` pools, the best fitting first.
std::vector<OtherReading> swappings(const Design& design, const Results& results,
                                    const Geometry& geometry, const Indices& odd);

}  // namespace poolsieve::detail
