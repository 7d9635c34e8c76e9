// One explanation of the plate: who is positive, how strongly, and how well each pool then fits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "decoders/bayes/instrument.hpp"

namespace poolsieve::detail::bayes {

/// A positive sample.
struct Carrier {
  Index sample;
  double level;
  double prior;  ///< The level's prior density.
};

/// Up to two samples leave and up to two enter. One that does both changes its level.
struct Change {
  std::array<Carrier, 2> leaving{};
  std::array<Carrier, 2> entering{};
  std::size_t n_leaving = 0;
  std::size_t n_entering = 0;
};

class State {
 public:
  /// Starts with no positive sample. `plate` must outlive it.
  State(const Plate& plate, const Instrument& instrument);

  const Instrument& instrument() const noexcept { return instrument_; }
  const std::vector<Carrier>& carriers() const noexcept { return carriers_; }
  /// Null if the sample is negative.
  const Carrier* find(Index sample) const noexcept {
    return place_[sample] == kNowhere ? nullptr : &carriers_[place_[sample]];
  }
  std::uint32_t count_in(Index pool) const noexcept {
    return static_cast<std::uint32_t>(wells_[pool].parts.size());
  }
  const Carrier& carrier_in(Index pool, std::size_t which) const noexcept {
    return *find(wells_[pool].parts[which].sample);
  }
  double log_likelihood() const noexcept;
  /// The sums over all pools.
  Faults faults() const noexcept;
  /// The work done so far, in pools looked at.
  std::uint64_t work() const noexcept { return work_; }

  /// Makes the change if `odds` times the ratio of the likelihoods, to the power `heed`, is 1 or
  /// more.
  void offer(const Change& change, double odds, double heed);
  /// Whether the plate is at least twice as likely with this carrier as without it.
  bool needs(const Carrier& carrier);

  /// As `offer`, for another instrument, with the levels of `carriers`, in the present order.
  void offer(const Instrument& instrument, const std::vector<Carrier>& carriers, double log_odds);

 private:
  static constexpr Index kNowhere = ~Index{0};

  struct Part {
    Index sample;
    double load;
  };
  struct Well {
    std::vector<Part> parts;
    double total = 0;
    double likelihood = 1;  // Not kept up for a negative pool with no carrier.
    Index trial = kNowhere;
  };
  struct Trial {
    Index pool;
    double total;
    double likelihood;
  };

  void clear_trials() noexcept;
  double likelihood_of(Index pool) const noexcept;
  void stage(const Change& change);
  bool passes(double odds, double heed) noexcept;
  void keep_trials() noexcept;

  const Plate* plate_;
  Instrument instrument_;
  std::vector<Carrier> carriers_;
  Indices place_;
  std::vector<Well> wells_;
  std::vector<Trial> trials_;
  std::vector<double> trial_loads_;
  std::uint64_t work_ = 0;
};

}  // namespace poolsieve::detail::bayes
