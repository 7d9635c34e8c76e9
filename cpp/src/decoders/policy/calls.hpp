// The calls while they are being settled, and the steps that every decoder's calls go through.
#pragma once

#include <cstdint>
#include <vector>

#include "poolsieve/bench.hpp"

namespace poolsieve::detail {

enum class Call : std::uint8_t { kNegative, kRetest, kPositive, kNotTested };
using Calls = std::vector<Call>;

void sort_unique(Indices& indices);

/// Throws if `decoding` names a sample that the design lacks.
Calls calls_of(const Design& design, const Decoding& decoding);
/// Sets `positive`, `retest` and `not_tested`.
void store(const Calls& calls, Decoding& decoding);

/// Makes retests of the calls that a stop holds back. A stop that named no samples then names
/// those.
void hold_back(const Design& design, Finding& finding, Calls& calls);

/// `bench` checked, with its retests sorted, and those that a stop voids made inconclusive.
Bench tidy_bench(const Design& design, const Results& results, Bench bench);

/// The last steps: the bench's stops, retests and exclusions, and the unexplained pools.
/// `bench` comes from `tidy_bench`.
Decoding conclude(const Design& design, const Results& results, Decoding decoding,
                  const Bench& bench);

}  // namespace poolsieve::detail
