#pragma once

namespace poolsieve {

/// The test and the population. A pool's load is the mean of its members' loads, weighted by the
/// volumes dispensed. It amplifies if that is at least `lod`, and then reads
/// Ct = ct_at_lod - ct_slope * log10(load / lod), plus Gaussian noise.
/// Later releases may add fields at the end.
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

  /// Throws std::invalid_argument, naming the first field that is out of range.
  void validate() const;
};

}  // namespace poolsieve
