// The proposed calls of the decoders without probabilities. `make_calls` is here too.
#pragma once

#include "decoders/model/round.hpp"
#include "decoders/policy/proposal.hpp"

namespace poolsieve::detail {

/// Throws if `decoding` names a sample that the design lacks.
Proposal proposal_of(const Design& design, Decoding decoding);

/// With two or three pools to a sample, a missed transfer often leaves pools that a count puts down
/// to the wrong sample. Only the Cts show that.
bool needs_cts_weighed(const TestRound& round);

/// Takes in the mishaps that `Bayes` found on the plate, with the doubts that they raise, and all
/// its doubts if the round `needs_cts_weighed`.
void take_second_opinion(const TestRound& round, const Decoding& second, Proposal& proposal);

/// The calls after one more round: a negative pool in it clears its members.
Calls after_round(const TestRound& round, Calls calls);

}  // namespace poolsieve::detail
