// The rules that apply once every result is in.
#pragma once

#include "decoders/policy/ledger.hpp"

namespace poolsieve::detail {

/// If the later results cannot explain a strong pool, the wrong tube was probably picked. Its
/// suspects are held until a second result agrees, which must be of their own.
void hold_for_pools_left(Ledger& book);

/// An excluded sample gets no call, unless it has a result of its own.
void leave_out_excluded(Ledger& book);

/// If the lab asks for that, nobody is positive without a result of their own.
void wait_for_confirmation(Ledger& book);

}  // namespace poolsieve::detail
