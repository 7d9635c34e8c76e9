// Inhibition, read from the internal control's Ct.
#pragma once

#include <vector>

#include "decoders/model/round.hpp"

namespace poolsieve::detail {

/// The cycles by which a well's reaction was held up.
struct Delay {
  double cycles = 0;
  double variance = 0;
};

/// One for each pool, against the uninhibited wells of its plate. Empty without control Cts.
std::vector<Delay> delays(const TestRound& round);

}  // namespace poolsieve::detail
