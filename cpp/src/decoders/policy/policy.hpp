// The policy: the rules that set every decoder's calls, round by round.
#pragma once

#include <functional>

#include "decoders/policy/proposal.hpp"
#include "decoders/run.hpp"

namespace poolsieve::detail {

/// A decoder's proposal from the first few rounds. `before` has the calls without the last of them,
/// or without the retests, and is empty at first.
using Proposer = std::function<Proposal(const TestRounds& rounds, const Calls& before)>;

/// The final calls and findings.
Decoding settle(const Run& run, const Proposer& propose);

}  // namespace poolsieve::detail
