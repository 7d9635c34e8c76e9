// The posterior of plain pools and their retests, by sums. It uses no random numbers.
#pragma once

#include <optional>

#include "decoders/inference/posterior.hpp"
#include "decoders/model/model.hpp"

namespace poolsieve::detail::bayes {

/// The first round must be of plain pools. None if a later one has pools too, or if the background
/// must be learnt. It has no `log_evidence`, since no other order of plain pools is weighed.
std::optional<Posterior> sum_plain_pools(const Model& model, const Poll& poll);

}  // namespace poolsieve::detail::bayes
