// A Metropolis-Hastings chain over explanations of the plate and the assay's parameters.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "decoders/bayes/proposals.hpp"
#include "decoders/bayes/state.hpp"

namespace poolsieve::detail::bayes {

class Chain {
 public:
  /// The first three arguments must outlive it.
  Chain(const Plate& plate, const Priors& priors, const Proposals& proposals,
        const Parameters& start, const Random& random);

  const State& state() const noexcept { return state_; }
  /// Whether a carrier is too weak to affect any reading.
  bool is_hidden(const Carrier& carrier, double blindness);
  /// Continues from where `other` is, with its own random numbers.
  void follow(const Chain& other) { state_ = other.state_; }
  /// Roughly the log of the posterior chance of the state's surroundings, up to a constant.
  double score() const noexcept;
  /// The work done so far, in pools looked at or their equal.
  std::uint64_t work() const noexcept { return work_; }

  /// Tries `moves` changes of the samples, with the likelihood raised to the power `heed`.
  void move_samples(std::size_t moves, double heed);
  /// Tries a change of the next of the assay's parameters.
  void move_parameter();

 private:
  void move_level();
  void move_along_path(bool enters_first, std::size_t length, bool inherits);
  double give_levels(Change& change, bool inherits) noexcept;

  void settle(const Change& change, double factor);
  Carrier carrier_at(Index sample, double level) const noexcept;
  double level_factor(const Carrier& carrier) const noexcept;
  double prevalence_factor(const Change& change) const noexcept;

  const Plate& plate_;
  const Priors& priors_;
  const Proposals& proposals_;
  State state_;
  Random random_;
  double heed_ = 1;
  std::size_t next_unknown_ = 0;
  std::vector<Carrier> shifted_;
  std::uint64_t work_ = 0;
};

}  // namespace poolsieve::detail::bayes
