// One Markov chain over the samples. Every move sums over the levels of the samples that it
// changes, and leaves the posterior as it is.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "decoders/inference/tally.hpp"
#include "decoders/inference/unknowns.hpp"

namespace poolsieve::detail::bayes {

using Flags = std::vector<std::uint8_t>;

struct Resolved {
  bool changed;   ///< Whether several samples gave way to others...
  double chance;  ///< ...and the chance that they would have.
};

class Chain {
 public:
  Chain(const Model& model, const Candidates& candidates, const Learnable& learnable,
        const Parameters& start, Random random);

  State& state() noexcept { return state_; }
  const State& state() const noexcept { return state_; }
  Random& random() noexcept { return random_; }

  /// Draws one candidate afresh.
  void redraw(Index candidate, float power, Tally* tally = nullptr);
  /// Lets any `eligible` candidate of a positive pool take the place of an eligible carrier in it.
  void exchange(Index pool, const Flags& eligible, Tally* tally = nullptr);
  /// A tempered transition (Neal, "Sampling from multimodal distributions using tempered
  /// transitions"): the evidence on these candidates fades to the power `lowest` and comes back in
  /// `steps` steps, so that they can settle on another explanation.
  Resolved resolve(const Indices& candidates, double lowest, std::size_t steps);
  void learn(std::size_t steps) { unknowns_.move(state_, random_, steps); }

  /// The log chance of the readings and of these carriers, with their levels summed out one by one.
  double log_evidence();

 private:
  void settle(Index candidate, const Odds& odds);

  State state_;
  Unknowns unknowns_;
  Random random_;
  std::vector<Odds> rivals_;
  std::vector<float> shares_;
  Indices pools_;
  Indices saved_;
};

}  // namespace poolsieve::detail::bayes
