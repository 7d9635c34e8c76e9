// From probabilities to proposed calls.
#pragma once

#include "decoders/inference/mishaps.hpp"
#include "decoders/policy/proposal.hpp"

namespace poolsieve::detail {

/// `checks` come from `check_round`. Each mishap's finding gains the samples whose call it changes.
Proposal propose(const TestRounds& rounds, const bayes::Inference& as_read,
                 const std::vector<bayes::Mishap>& mishaps, std::vector<Finding> checks,
                 const BayesOptions& options);

/// The call of a sample that a later round did not test, from its calls and its chances without and
/// with that round.
Call after_others(Call first, Call later, double first_chance, double later_chance,
                  double positive_threshold) noexcept;

}  // namespace poolsieve::detail
