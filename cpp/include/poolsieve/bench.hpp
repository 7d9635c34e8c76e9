#pragma once

#include <optional>
#include <string>
#include <vector>

#include "poolsieve/assay.hpp"
#include "poolsieve/decoder.hpp"
#include "poolsieve/findings.hpp"
#include "poolsieve/layout.hpp"
#include "poolsieve/retests.hpp"

namespace poolsieve {

/// Further pools of some of the samples. A pool of one is a retest, and a round that was not run
/// has only missing results. Later releases may add fields at the end.
struct Round {
  Design design;
  Indices samples;  ///< For each sample of `design`, its number in the first design.
  Results results;
  Layout layout = {};
  /// On this round's plates, with its own numbers. A stop voids the results that it holds.
  std::vector<Finding> findings = {};
  /// Whether it follows a validated procedure, whose negative yes/no results stand as they are.
  bool is_fixed_scheme = false;
};

/// Retests that were run together. Later releases may add fields at the end.
struct RetestPlate {
  std::vector<Retest> retests = {};  ///< A sample may be listed once on each plate.
  Indices inconclusive = {};
  /// A stop voids the results that it holds, of its samples or else of the whole plate.
  std::vector<Finding> findings = {};
  /// Without one, that of the first round applies. Infinity is no cutoff.
  std::optional<double> cutoff = {};
};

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
  /// In the order in which they were run. In the answer, their findings follow `findings`...
  std::vector<Round> rounds = {};
  /// ...and then come these plates'. A valid positive result outweighs a negative one.
  std::vector<RetestPlate> retest_plates = {};
  bool confirm = false;  ///< Whether nobody is positive without a result of their own.
  /// The codes of stops to lift, for the samples that have a valid result of their own.
  std::vector<std::string> accept = {};
  /// The lab's. It serves the checks under any decoder, and `Bayes` if that has none.
  std::optional<Assay> assay = {};
};

/// The final calls of any decoder. `Decoder::decode` is this with an empty bench.
Decoding decode_plate(const Design& design, const Results& results, const Decoder& decoder,
                      const Bench& bench, const Poll& poll = {});

/// The same for calls made elsewhere, such as by `make_calls`.
Decoding review_calls(const Design& design, const Results& results, Decoding calls,
                      const Bench& bench, const Poll& poll = {});

}  // namespace poolsieve
