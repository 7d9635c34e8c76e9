// One reading of a plate, taken through the model, the inference and the policy.
#pragma once

#include <vector>

#include "decoders/inference/posterior.hpp"
#include "decoders/model/geometry.hpp"
#include "decoders/policy/calls.hpp"
#include "poolsieve/bayes.hpp"

namespace poolsieve::detail::bayes {

/// What stays the same however the plate is read. The arguments must outlive it.
struct Case {
  Case(const Design& design_in, const Bench& bench_in, const BayesOptions& options_in,
       const Poll& poll_in);

  const Design& design;
  const Bench& bench;
  const BayesOptions& options;
  const Poll& poll;
  Geometry geometry;
  Indices splashed;  ///< Pools in a carry-over that another target showed.
};

struct Opinion {
  /// With `probabilities` for every sample, but without the lists of calls.
  Decoding decoding;
  Calls calls;  ///< Before the findings hold any back.
  /// For each of the design's pools, the chance that it is at odds with the samples in it...
  std::vector<float> faults;
  std::vector<float> late;  ///< ...or else background.
  double log_evidence;
};

/// `effort` is as for `sample_posterior`.
Opinion consider(const Case& plate_case, const Results& results, const std::vector<Retest>& retests,
                 double effort = 1);

}  // namespace poolsieve::detail::bayes
