#pragma once

#include "decoders/bayes/plate.hpp"
#include "decoders/bayes/posterior.hpp"

namespace poolsieve::detail::bayes {

/// The likely samples, made into one explanation of the plate.
Indices best_guess(const Plate& plate, const Posterior& posterior);

}  // namespace poolsieve::detail::bayes
