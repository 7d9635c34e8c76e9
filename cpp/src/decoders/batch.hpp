// Batches from either form of input, for the library's own fronts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "poolsieve/decoder.hpp"

namespace poolsieve::detail {

/// One run, not owned: its results, or else a byte for each pool, which is 0 if it is negative.
struct Run {
  const Results* results = nullptr;
  const std::uint8_t* flags = nullptr;
};

/// As the public `decode_batch`.
std::vector<Indices> decode_runs(const Design& design, const std::vector<Run>& runs,
                                 const Decoder& decoder, std::size_t threads, const Poll& poll);

}  // namespace poolsieve::detail
