#include "check.hpp"

#include <cmath>
#include <iomanip>

#include "poolsieve/types.hpp"

namespace poolsieve::detail {

void require_positive(const char* name, double value) {
  require(std::isfinite(value) && value > 0, name, "a finite number above 0", value);
}

void require_not_negative(const char* name, double value) {
  require(std::isfinite(value) && value >= 0, name, "a finite number of at least 0", value);
}

void require_fraction(const char* name, double value) {
  require(value >= 0 && value <= 1, name, "from 0 to 1", value);
}

void check_design_size(std::size_t samples, std::size_t pools, double memberships) {
  require(samples >= 1, "samples", "at least 1", samples);
  require(pools >= 1, "pools", "at least 1", pools);
  if (samples <= kMaxSamples && pools <= kMaxPools &&
      memberships <= static_cast<double>(kMaxMemberships)) {
    return;
  }
  const double bytes =
      8 * memberships + 12 * (static_cast<double>(samples) + static_cast<double>(pools));
  fail("the design is too large: ", samples, " samples in ", pools, " pools with ", std::fixed,
       std::setprecision(0), memberships, " memberships would need ", std::setprecision(1),
       bytes / 1e9, " GB. The limits are ", kMaxSamples, " samples, ", kMaxPools, " pools and ",
       kMaxMemberships, " memberships");
}

}  // namespace poolsieve::detail
