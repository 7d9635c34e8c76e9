#pragma once

#include "decoders/inference/posterior.hpp"
#include "decoders/model/model.hpp"

namespace poolsieve::detail::bayes {

/// Runs chains that never see each other, until they agree closely or the work allowed is done.
/// `effort` scales that work; under 1, it also asks for less precision.
Posterior sample_posterior(const Model& model, const BayesOptions& options, double effort,
                           const Poll& poll);

}  // namespace poolsieve::detail::bayes
