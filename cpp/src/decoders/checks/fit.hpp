// Checks of the model against a round, and of the inference: how far the calls can be trusted.
#pragma once

#include <vector>

#include "decoders/inference/mishaps.hpp"

namespace poolsieve::detail::bayes {

/// The findings on the last of `rounds`, without their messages: each credible mishap once, and
/// then where the model does not fit.
std::vector<Finding> check_round(const TestRounds& rounds, const Inference& as_read,
                                 const std::vector<Mishap>& mishaps);

}  // namespace poolsieve::detail::bayes
