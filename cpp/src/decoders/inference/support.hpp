#pragma once

#include "decoders/inference/posterior.hpp"
#include "decoders/model/plate.hpp"

namespace poolsieve::detail::bayes {

/// The likely samples, made into one explanation of the plate.
Indices best_guess(const Plate& plate, const Posterior& posterior);

}  // namespace poolsieve::detail::bayes
