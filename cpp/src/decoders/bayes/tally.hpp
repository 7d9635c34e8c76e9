// Running sums over the states that the chains visit, and the posterior that they add up to.
#pragma once

#include <vector>

#include "decoders/bayes/chain.hpp"
#include "decoders/bayes/posterior.hpp"

namespace poolsieve::detail::bayes {

/// The means of a run, once divided by `states`.
struct Totals {
  double states = 0;
  double score = 0;
  double carriers = 0;
  double blindness = 0;
  double noise = 0;
  double background = 0;
  Faults faults;

  void add(const Totals& other) noexcept;
};

struct Tally {
  explicit Tally(const Plate& plate);

  /// Leaves out hidden carriers: their chance has a closed form, which beats counting visits.
  void count(const Plate& plate, Chain& chain);
  /// Adds to `totals`. It costs more than `count`, and needs fewer states.
  void survey(const Chain& chain) noexcept;

  double states = 0;
  std::vector<float> visits;  ///< For each sample, the states in which it was positive...
  std::vector<float> cts;     ///< ...and the sum of its Ct alone in them, if the plate has Cts.
  Totals totals;
};

/// How far the chains are from agreeing.
struct Spread {
  double variance = 0;  ///< Of the pooled probabilities, summed over the samples.
  double worst = 0;     ///< The largest term of that sum.
  double split = 0;     ///< Samples on which they flatly disagree.
  double flukes = 0;  ///< Unlikely samples that a stray run of visits may have lifted to a retest.
  double positives = 0;  ///< The sum of the probabilities.
};

/// Here and in `summarise`, the tallies have counted equally many states.
Spread measure_spread(const std::vector<Tally>& tallies) noexcept;
Posterior summarise(const Plate& plate, const Priors& priors, const std::vector<Tally>& tallies);

}  // namespace poolsieve::detail::bayes
