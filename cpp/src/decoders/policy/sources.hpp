// The rule that each positive pool has an explanation.
#pragma once

#include "decoders/model/history.hpp"
#include "decoders/policy/proposal.hpp"

namespace poolsieve::detail {

/// The negative samples that could be the source of a positive pool that the listed samples do not
/// account for: those with no negative pool in its round, and for a strong pool also those with
/// one, which they may have missed. A later negative result rules a sample out.
Indices possible_sources(const TestRounds& rounds, const Calls& calls, const Proposal& proposal,
                         const Assay& assay);

}  // namespace poolsieve::detail
