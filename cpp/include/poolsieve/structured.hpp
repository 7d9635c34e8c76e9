// Designs with structure, and the measures of it. The same arguments give the same design on
// every platform and in every release.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "poolsieve/design.hpp"
#include "poolsieve/types.hpp"

namespace poolsieve::designs {

/// Each sample in `weight` pools, with pool sizes within 1 of each other. A search of bounded
/// length lowers the largest overlap (the pools that two samples share), and then the number of
/// pairs that have it. The result is good but not always the best possible.
Design balanced(std::size_t samples, std::size_t pools, std::size_t weight, std::uint64_t seed,
                const Poll& poll = {});

/// `weight` layers of q = pools / weight pools, where q is a prime power and weight <= q + 1.
/// Sample j is the polynomial whose coefficients are the digits of j in base q, and its value at
/// the i-th point is its pool in layer i. With up to q^d samples, no overlap exceeds d - 1. For a
/// prime q this is the shifted transversal design. Layer q, if there is one, goes by the leading
/// digit and may be uneven. Pools that stay empty are left out.
Design reed_solomon(std::size_t samples, std::size_t pools, std::size_t weight);

/// Samples fill a grid row by row, and each row and each column is a pool. Samples beyond one
/// grid start another. Pools that stay empty are left out.
Design array(std::size_t samples, std::size_t rows, std::size_t columns);

/// The same in a cube with `side` places along each of its `dimensions`: each slice is a pool.
Design hypercube(std::size_t samples, std::size_t side, std::size_t dimensions);

/// Consecutive samples in the fewest pools of at most `pool_size`, with sizes within 1.
Design dorfman(std::size_t samples, std::size_t pool_size);

/// A design for a pipette of 8, 12 or 96 `channels`, whose stroke moves a whole rack column into a
/// plate column. Sample j is under channel j % channels of rack column j / channels, and pools are
/// numbered likewise, so `pools` is a multiple of `channels`. Each rack column goes into `weight`
/// plate columns, chosen as `balanced` chooses pools; with weight 1, consecutive ones share a
/// column. If `turned`, some strokes reverse the channels, which lowers the overlap. Pools that
/// stay empty are kept, so that a pool's index always gives its well.
Design multichannel(std::size_t samples, std::size_t pools, std::size_t weight,
                    std::size_t channels, std::uint64_t seed, bool turned = false,
                    const Poll& poll = {});

/// The most pools that any two samples share.
std::size_t largest_overlap(const Design& design, const Poll& poll = {});

/// The groups of two or more samples that are in exactly the same pools, in rising order.
std::vector<Indices> indistinguishable(const Design& design);

}  // namespace poolsieve::designs
