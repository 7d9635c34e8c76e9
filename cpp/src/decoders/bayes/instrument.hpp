// How a pool's load becomes a reading, at one setting of the unknown parameters.
#pragma once

#include "decoders/bayes/plate.hpp"
#include "decoders/bayes/priors.hpp"

namespace poolsieve::detail::bayes {

/// The chances, given a reading, that it came about in each abnormal way.
struct Faults {
  double dropout = 0;  ///< Negative in spite of the virus that it holds.
  double stray = 0;    ///< Positive for no reason, or at a Ct far from the expected one.
  double late = 0;     ///< The late amplification of an empty well.
};

/// Loads are in units of the LOD; a pool's `total` is the sum of its members' loads.
class Instrument {
 public:
  Instrument(const Plate& plate, const Priors& priors, const Parameters& parameters) noexcept;

  const Parameters& parameters() const noexcept { return parameters_; }
  double noise() const noexcept { return noise_; }
  double softness() const noexcept { return softness_; }

  double load_of(double level) const noexcept;
  /// The Ct that a sample of this level would read alone.
  double ct_alone(double level) const noexcept;
  /// The decades by which a cutoff, or wells that all amplify, raise the LOD.
  double blindness() const noexcept;

  /// The earliest Ct that is usual for an empty well that amplifies.
  double background() const noexcept { return parameters_[kLateCentre] - 2 * late_spread_; }

  /// The chance of the pool's reading, or its density if it is a Ct. Always above 0.
  double likelihood(const Pool& pool, double total) const noexcept;
  /// At least the likelihood of any total.
  double peak(const Pool& pool) const noexcept { return pool.reading == Reading::kCt ? peak_ : 1; }
  /// The likelihood of a negative pool that holds nothing, retests aside.
  double empty_negative() const noexcept { return (1 - stray_) * (1 - late_rate_); }
  Faults faults(const Pool& pool, double total) const noexcept;

 private:
  struct CtTerms {
    double signal, late, stray;
  };

  double detection(double load) const noexcept;
  double seen(double load) const noexcept;
  CtTerms ct_terms(const Pool& pool, double load) const noexcept;
  double retest_likelihood(const Pool& pool, double load) const noexcept;

  Parameters parameters_;
  double pivot_, stretch_, offset_, slope_, noise_, outlier_share_;
  double softness_, never_, always_;
  double cutoff_;
  double surely_seen_;  // The load of a Ct well before the plate's latest.
  double dropout_, stray_, late_rate_, late_spread_;
  double retest_dropout_, retest_stray_;
  double peak_;
};

}  // namespace poolsieve::detail::bayes
