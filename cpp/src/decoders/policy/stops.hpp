// What findings do to the calls of the latest round.
#pragma once

#include "decoders/policy/ledger.hpp"

namespace poolsieve::detail {

/// A stop that holds negatives back leaves the results that it doubts out of later inference.
void void_results(Ledger& book, Finding stop);

/// A stop makes retests of the calls that it holds: among its samples, or else the members of
/// `pools`, or else everyone in the round. It then names them.
void hold_back(Ledger& book, Finding& finding, const Indices& pools);

/// Lists the samples that one of the decoder's findings names, and holds back what it stops.
void apply_check(Ledger& book, Finding finding);

/// A finding on pools without a result, or a later round's stop, concerns their listed members.
void name_for_given(Ledger& book);

}  // namespace poolsieve::detail
