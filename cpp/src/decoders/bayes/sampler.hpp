// Runs several chains until they agree, or the work allowed is done, and pools what they saw.
#pragma once

#include <cstdint>

#include "decoders/bayes/tally.hpp"

namespace poolsieve::detail::bayes {

Posterior sample_posterior(const Plate& plate, const Priors& priors, std::uint64_t seed,
                           const Poll& poll);

}  // namespace poolsieve::detail::bayes
