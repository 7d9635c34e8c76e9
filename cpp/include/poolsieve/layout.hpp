#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "poolsieve/design.hpp"
#include "poolsieve/findings.hpp"
#include "poolsieve/results.hpp"

namespace poolsieve {

/// All three count from 0, so A1 of the first plate is {0, 0, 0}.
struct Well {
  Index plate = 0;
  Index row = 0;
  Index column = 0;
};

/// Where the pools sit. Later releases may add fields at the end.
struct Layout {
  Index rows = 8;
  Index columns = 12;
  /// One for each pool. If empty, the pools go in order along the rows of one plate after another.
  std::vector<Well> pool_wells = {};
  std::vector<Well> control_wells = {};

  /// The well of a pool, whether listed or implied.
  Well well_of(Index pool) const;
  /// Throws unless each of `pools` pools has a well of its own on the plates.
  void validate(std::size_t pools) const;
};

enum class Orientation : std::uint8_t {
  kRotated,     ///< The plate was read turned by 180 degrees.
  kTransposed,  ///< The pools went down the columns instead of along the rows, or the reverse.
};

/// Stands for a well that was not read.
inline constexpr Index kNoPool = ~Index{0};

struct Reoriented {
  Results results;
  /// For each pool, the pool under whose name it was read, or kNoPool, which makes it missing.
  Indices read_as;
  Finding finding;  ///< "plate-reoriented", for `Bench::findings`, so that the calls say so.
  /// The positive pools that no sample explains, less those as it was read. Under 0, it fits
  /// better.
  std::ptrdiff_t unexplained_change = 0;
};

/// The results as they would have read without the mishap. Where it could have happened in several
/// ways, or to one plate of several, this takes the way that leaves the fewest pools unexplained.
Reoriented reorient(const Design& design, const Results& results, const Layout& layout,
                    Orientation orientation);

}  // namespace poolsieve
