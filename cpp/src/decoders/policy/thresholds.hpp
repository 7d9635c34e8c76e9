// The policy: the few rules that turn probabilities into calls.
#pragma once

#include "decoders/inference/posterior.hpp"
#include "decoders/model/plate.hpp"
#include "decoders/policy/calls.hpp"
#include "poolsieve/bayes.hpp"

namespace poolsieve::detail::bayes {

/// The calls before any finding holds some back. `background` marks the positive pools that count
/// as negative ones, since nearly every empty well reads like them.
Calls apply_policy(const Plate& plate, const Posterior& posterior, const Indices& support,
                   const Mask& background, const BayesOptions& options);

/// A sample's call once other samples' retests are in, from its calls and its chances without and
/// with them.
Call after_retests(Call first, Call later, double first_chance, double later_chance,
                   const BayesOptions& options) noexcept;

}  // namespace poolsieve::detail::bayes
