#pragma once

#include <vector>

#include "decoders/bayes/instrument.hpp"

namespace poolsieve::detail::bayes {

struct Posterior {
  /// For each sample, the chance that it is positive...
  std::vector<double> positive;
  /// ...and that it is also strong enough to matter to its pools.
  std::vector<double> visible;
  /// The Ct that each sample would read alone, if visible; NaN if unknown. Empty without Cts.
  std::vector<double> cts;
  std::vector<Indices> twins;
  double expected_missed = 0;
  Faults faults;          ///< The expected numbers of such pools.
  double noise = 0;       ///< The mean of `Instrument::noise`.
  double background = 0;  ///< The mean of `Instrument::background`.
  bool converged = true;
};

}  // namespace poolsieve::detail::bayes
