#pragma once

#include <cstdint>

namespace poolsieve {

/// When a pool amplifies, and what it then reads before Gaussian noise.
enum class Detection : std::uint8_t {
  /// The paper's model: exactly when its load is at least `lod`.
  /// Ct = ct_at_lod - ct_slope * log10(load / lod).
  kThreshold,
  /// A reaction holds N ~ Poisson(ln 20 * load / lod) molecules and amplifies if N > 0, so `lod`
  /// is a kit's 95% limit. Ct = ct_at_lod - ct_slope * log10(N / ln 20).
  kPoisson,
};

/// The test and the population. A pool's load is the mean of its members' loads, weighted by the
/// volumes dispensed. Later releases may add fields at the end.
struct Assay {
  double lod = 100;           ///< Limit of detection, copies/mL.
  double load_mean = 6.39;    ///< Mean of a positive sample's log10 load.
  double load_sd = 1.83;      ///< Its standard deviation.
  double volume_sd = 0.01;    ///< Relative dispensing error, Gaussian...
  double volume_max = 0.1;    ///< ...and truncated at this size.
  double false_positive = 0;  ///< Chance that a pool under the LOD reads positive.
  double false_negative = 0;  ///< Chance that a pool at or over the LOD reads negative.
  double ct_at_lod = 38;
  double ct_slope = 3.32;  ///< Cycles for a tenfold dilution.
  double ct_sd = 0.5;
  Detection detection = Detection::kThreshold;

  /// Throws std::invalid_argument, naming the first field that is out of range.
  void validate() const;
};

}  // namespace poolsieve
