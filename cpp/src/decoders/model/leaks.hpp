// Leaks from a very strong well into those around it, as a term of the model.
#pragma once

#include <vector>

#include "decoders/model/geometry.hpp"

namespace poolsieve::detail {

/// What may have leaked into a positive well.
struct Leak {
  double density = 0;      ///< Of a leak at the well's own Ct, for one cycle.
  double earlier = 0;      ///< The chance of a leak with an earlier Ct.
  Index source = kNoPool;  ///< The likeliest.
};

/// One for each positive pool, in order, or none without Cts. `splashed` lists pools that are
/// known to have spilt or been spilt into.
std::vector<Leak> possible_leaks(const Results& results, const Geometry& geometry,
                                 const Indices& splashed);

}  // namespace poolsieve::detail
