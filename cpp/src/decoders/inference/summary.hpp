// From the chains' tallies to a probability for every sample, and the prevalence.
#pragma once

#include <vector>

#include "decoders/inference/tally.hpp"

namespace poolsieve::detail::bayes {

/// Fills all but `twins` and `log_evidence`.
Posterior summarise(const Model& model, const Candidates& candidates,
                    const std::vector<Tally>& tallies, const std::vector<Estimate>& estimates);

}  // namespace poolsieve::detail::bayes
