// What a decoder's evidence says of each sample, before the rules that all decoders share.
#pragma once

#include <cstdint>
#include <vector>

#include "poolsieve/decoder.hpp"

namespace poolsieve::detail {

enum class Call : std::uint8_t { kNegative, kRetest, kPositive, kNotTested };
using Calls = std::vector<Call>;

/// What a decoder with a model knows of a positive pool.
struct PoolEstimate {
  double load = 0;       ///< That of a sample which gave its Ct alone, or 0 without a Ct.
  double fault = 0;      ///< The chance of background or a leak, or without a Ct, of a stray.
  bool is_weak = false;  ///< By the limit that the plate shows, whatever the stated one.
};

struct Proposal {
  Calls calls;
  /// Without the lists of calls. Its findings have already had their effect on `calls`...
  Decoding decoding = {};
  std::vector<Finding> checks = {};  ///< ...and these have not.
  /// The rest is only from a decoder with probabilities.
  std::vector<double> visible = {};
  std::vector<std::vector<PoolEstimate>> pools = {};  ///< By round and pool.
  double positive_threshold = 1;
};

}  // namespace poolsieve::detail
