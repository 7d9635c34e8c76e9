// Checks of the model against the plate, and of the inference: how far the calls can be trusted.
#pragma once

#include <vector>

#include "decoders/inference/posterior.hpp"
#include "decoders/model/leaks.hpp"
#include "decoders/model/plate.hpp"
#include "decoders/model/priors.hpp"

namespace poolsieve::detail::bayes {

/// The positive pools that are background, if most empty wells are; else none.
Mask prevailing_background(const Plate& plate, const Posterior& posterior);

/// Findings without their messages. Each one's samples may not be called negative.
std::vector<Finding> diagnose(const Plate& plate, const Priors& priors, const Posterior& posterior,
                              const std::vector<Leak>& leaks);

}  // namespace poolsieve::detail::bayes
