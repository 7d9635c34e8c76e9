// Runs several chains until they agree, or the work allowed is done, and pools what they saw.
#pragma once

#include <cstdint>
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
  Faults faults;  ///< The expected numbers of such pools.
  double noise = 0;
  bool converged = true;
};

Posterior sample_posterior(const Plate& plate, const Priors& priors, std::uint64_t seed,
                           const Poll& poll);

}  // namespace poolsieve::detail::bayes
