// One reading of a run, taken through the model.
#pragma once

#include <vector>

#include "decoders/inference/posterior.hpp"
#include "decoders/model/leaks.hpp"
#include "decoders/model/plate.hpp"
#include "decoders/model/priors.hpp"

namespace poolsieve::detail::bayes {

/// What stays the same however the plates are read.
struct Task {
  const BayesOptions& options;
  const std::vector<Finding>& suspected;  ///< As in `Bench`.
  const Poll& poll;
};

/// `task` must outlive it. `effort` is as for `sample_posterior`.
struct Inference {
  Inference(const Task& task, const TestRounds& rounds, double effort = 1);

  Plate plate;
  Priors priors;
  std::vector<Leak> leaks;  ///< For each positive pool.
  Posterior posterior;
  Indices support;
};

/// The support, the probabilities, the loads and the prevalence, without any calls.
Decoding estimates_of(const Inference& inference);

}  // namespace poolsieve::detail::bayes
