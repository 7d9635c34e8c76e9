#include "poolsieve/assay.hpp"

#include <cmath>

#include "check.hpp"

namespace poolsieve {

void Assay::validate() const {
  using detail::require;
  detail::require_positive("lod", lod);
  require(std::abs(load_mean) <= 30, "load_mean", "a log10 load, from -30 to 30", load_mean);
  require(load_sd >= 0 && load_sd <= 10, "load_sd", "a spread in log10, from 0 to 10", load_sd);
  detail::require_not_negative("volume_sd", volume_sd);
  require(volume_max >= 0 && volume_max < 1, "volume_max", "at least 0 and under 1", volume_max);
  detail::require_fraction("false_positive", false_positive);
  detail::require_fraction("false_negative", false_negative);
  detail::require_positive("ct_at_lod", ct_at_lod);
  detail::require_positive("ct_slope", ct_slope);
  detail::require_not_negative("ct_sd", ct_sd);
  require(detection == Detection::kThreshold || detection == Detection::kPoisson, "detection",
          "kThreshold or kPoisson", static_cast<int>(detection));
}

}  // namespace poolsieve
