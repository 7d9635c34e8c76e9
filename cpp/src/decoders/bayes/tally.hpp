// Running sums over the states that one chain visits.
#pragma once

#include <vector>

#include "decoders/bayes/chain.hpp"

namespace poolsieve::detail::bayes {

/// Below some level a sample cannot affect any reading. Its chance of being positive down there has
/// a closed form, which is far more precise than counting visits, so visits count only above it.
double lowest_counted_level(const Plate& plate, Index sample, double blindness) noexcept;

/// The means of a run, once divided by `states`.
struct Totals {
  double states = 0;
  double score = 0;
  double carriers = 0;
  double blindness = 0;
  double noise = 0;
  Faults faults;

  void add(const Totals& other) noexcept;
};

struct Tally {
  explicit Tally(const Plate& plate);

  void count(const Plate& plate, const Chain& chain);
  /// Adds to `totals`. It costs more than `count`, and needs fewer states.
  void survey(const Chain& chain) noexcept;

  double states = 0;
  std::vector<float> visits;  ///< For each sample, the states in which it was positive...
  std::vector<float> cts;     ///< ...and the sum of its Ct alone in them, if the plate has Cts.
  Totals totals;
};

}  // namespace poolsieve::detail::bayes
