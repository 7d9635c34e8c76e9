// Learning the instrument and the population from the carriers, by Metropolis steps.
#pragma once

#include <cstddef>
#include <vector>

#include "decoders/inference/state.hpp"

namespace poolsieve::detail::bayes {

/// Stands for the model of detection, among the unknowns.
inline constexpr std::size_t kDetection = kUnknowns;

/// What a plate has enough to say about. The rest stays as the priors have it, which keeps a plate
/// with few positives from trading them against a background or a population made to measure.
struct Learnable {
  Learnable(const Model& model, const Candidates& candidates, bool may_be_background);

  std::vector<std::size_t> turns;  ///< The unknowns, in the order of their steps.
  bool population;
};

class Unknowns {
 public:
  /// `learnable` must outlive it.
  explicit Unknowns(const Learnable& learnable) : learnable_(&learnable) {}

  /// Takes that many steps on the instrument, and one for every three on the population.
  void move(State& state, Random& random, std::size_t steps);
  /// The log of the state's likelihood, times the priors of all but the carriers' levels.
  double log_density(State& state);

 private:
  void gather(const State& state);
  double log_likelihood(State& state, const Instruments& instruments);
  static void move_population(State& state, Random& random);

  const Learnable* learnable_;
  std::vector<float>
      loads_;  // Of each band's pools in turn, padded; without a Ct, only those held.
  std::vector<std::size_t> counts_;
  std::vector<float> logs_;
  std::size_t turn_ = 0;
};

}  // namespace poolsieve::detail::bayes
