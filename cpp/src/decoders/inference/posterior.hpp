// What inference hands to the checks and the policy.
#pragma once

#include <vector>

#include "poolsieve/decoder.hpp"

namespace poolsieve::detail::bayes {

/// The chances that a well's reading did not come from the samples in it.
struct Faults {
  float stray = 0;
  float late = 0;
  float leak = 0;
  float outlier = 0;
  float dropout = 0;
};

/// A sample that the readings leave room for.
struct Suspect {
  Index sample;
  double visible;  ///< The chance that it is positive, and strong enough to matter to its pools.
  double error;    ///< The standard error of that.
  double level;    ///< Its mean level then, or NaN.
};

struct Posterior {
  std::vector<double> positive;   ///< For each sample.
  std::vector<Suspect> suspects;  ///< In rising order. Any other sample is all but never visible.
  std::vector<Indices> twins;
  std::vector<Faults> faults;      ///< For each of the plate's pools.
  std::vector<float> pool_levels;  ///< Of each positive pool's Ct, on the first plate's scale.
  double expected_missed = 0;
  Prevalence prevalence;
  double limit = 0;  ///< The level of the true LOD.
  double noise = 0;  ///< The standard deviation of a Ct.
  /// The log chance of the readings, to within a unit or two, and up to a constant.
  double log_evidence = 0;

  /// `Suspect::visible` for each sample.
  std::vector<double> visible() const {
    std::vector<double> chances(positive.size());
    for (const Suspect& suspect : suspects) chances[suspect.sample] = suspect.visible;
    return chances;
  }
};

}  // namespace poolsieve::detail::bayes
