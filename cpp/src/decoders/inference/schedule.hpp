// Which moves a chain makes, and how often. The choice never rests on the chain's present state.
#pragma once

#include <cstddef>
#include <vector>

#include "decoders/inference/chain.hpp"

namespace poolsieve::detail::bayes {

/// The arguments must outlive it.
class Schedule {
 public:
  Schedule(const Model& model, const Candidates& candidates, const Poll& poll);

  /// To be called after a candidate was added. Unless it `matters`, only full sweeps visit it.
  void admit(bool matters);
  /// Turns to the candidates and pools that the tallies show to be in doubt.
  void focus(const std::vector<Tally>& tallies, const std::vector<Estimate>& estimates);

  /// The evidence counts by degrees, so that the best-supported samples enter first. The
  /// unknowns wait until then, or they would learn that every positive pool is a stray.
  void cool(Chain& chain, std::size_t steps);
  void sweep(Chain& chain, bool full, Tally* tally = nullptr);
  void learn(Chain& chain, std::size_t times = 1) const;
  /// Resolves the likely candidates around a random one.
  Resolved resolve(Chain& chain, std::size_t steps);
  /// Polls, once enough moves have been made since it last did.
  void count_moves(std::size_t moves);

 private:
  bool is_irreplaceable(Index candidate) const;
  double lowest_power(double factor) const noexcept;

  const Model& model_;
  const Candidates& candidates_;
  const Poll& poll_;
  Flags everyone_;
  Flags matters_;
  Flags is_likely_;
  Flags is_contested_;  // For each positive pool.
  Indices group_;
  std::size_t unpolled_ = 0;
};

}  // namespace poolsieve::detail::bayes
