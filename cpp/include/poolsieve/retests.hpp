#pragma once

#include <optional>
#include <vector>

#include "poolsieve/decoder.hpp"

namespace poolsieve {

/// A test of one sample alone. It may have a Ct or not, whatever the plate's readout.
/// Later releases may add fields at the end.
struct Retest {
  Index sample = 0;
  bool positive = false;
  /// Only for a positive retest. A Ct above the results' cutoff makes the retest negative.
  std::optional<double> ct = std::nullopt;
};

/// The final calls of any decoder: each retest decides its own sample, the other calls stand, and
/// a finding says where a retest and the pools disagree. Under `decode_plate`, `Bayes` also learns
/// from the retests about the other samples. A sample may be listed once.
Decoding apply_retests(const Design& design, const Results& results, const Decoding& decoding,
                       const std::vector<Retest>& retests);

}  // namespace poolsieve
