// Whether the plate can be trusted, and what to tell the person who reads the calls.
#pragma once

#include <string>
#include <vector>

#include "decoders/bayes/posterior.hpp"

namespace poolsieve::detail::bayes {

struct Diagnosis {
  bool overloaded = false;    ///< Only a negative pool clears a sample.
  bool no_positives = false;  ///< Likely samples are retests.
  bool no_negatives = false;  ///< The design may not describe the plate: all are retests.

  std::vector<Finding> findings;
};

Diagnosis diagnose(const Plate& plate, const Priors& priors, const Posterior& posterior);

}  // namespace poolsieve::detail::bayes
