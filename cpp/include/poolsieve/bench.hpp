#pragma once

#include <vector>

#include "poolsieve/decoder.hpp"
#include "poolsieve/findings.hpp"
#include "poolsieve/layout.hpp"
#include "poolsieve/retests.hpp"

namespace poolsieve {

/// What the lab knows beside the pools' results. Later releases may add fields at the end.
struct Bench {
  Layout layout = {};
  /// Each decides its own sample, even an excluded one. A sample may be listed once.
  std::vector<Retest> retests = {};
  /// Samples whose retest failed, was inconclusive or went missing. None is called negative.
  Indices inconclusive = {};
  /// Samples that were clotted, lost or never pooled. They get no call. They may still explain a
  /// pool, since it is seldom certain that none of the sample got in.
  Indices exclude = {};
  /// The caller's own findings, such as an amplified control. They come first in the answer, and
  /// each stop holds calls back. A stop that names a retested sample voids that retest, if it
  /// holds that outcome.
  std::vector<Finding> findings = {};
  /// The mishaps found for another target in the same wells, which are then credible here too.
  /// Findings with other codes are ignored.
  std::vector<Finding> suspected = {};
};

/// The final calls of any decoder. `Decoder::decode` is this with an empty bench.
Decoding decode_plate(const Design& design, const Results& results, const Decoder& decoder,
                      const Bench& bench, const Poll& poll = {});

/// The same for calls made elsewhere, such as by `make_calls`.
Decoding review_calls(const Design& design, const Results& results, Decoding calls,
                      const Bench& bench, const Poll& poll = {});

}  // namespace poolsieve
