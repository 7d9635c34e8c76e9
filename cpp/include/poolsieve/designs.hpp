// Random designs. The same arguments give the same design on every platform and in every release.
#pragma once

#include <cstddef>
#include <cstdint>

#include "poolsieve/design.hpp"

namespace poolsieve::designs {

/// The paper's design: each sample joins each pool with probability `p`, above 0 and at most 1.
Design bernoulli(std::size_t samples, std::size_t pools, double p, std::uint64_t seed);

/// Each sample is in `weight` pools, and pool sizes are within 1 of each other. No two samples
/// have the same pools, unless there are more samples than sets of `weight` pools; then all sets
/// are used equally often, to within 1.
Design constant_weight(std::size_t samples, std::size_t pools, std::size_t weight,
                       std::uint64_t seed);

}  // namespace poolsieve::designs
