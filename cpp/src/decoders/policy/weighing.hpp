// Weighing a plate as it was read against the other readings.
#pragma once

#include "decoders/policy/opinion.hpp"

namespace poolsieve::detail {

/// `Bayes`'s calls from the pools alone, with the doubts of its findings and of each credible
/// mishap taken in. They still need `conclude`.
Decoding weigh_readings(const bayes::Case& plate_case, const Results& results);

/// Gives another decoder's calls those doubts, if a count of the pools suggests a mishap.
void take_second_opinion(const Design& design, const Results& results, const Bench& bench,
                         const Poll& poll, Decoding& decoding);

}  // namespace poolsieve::detail
