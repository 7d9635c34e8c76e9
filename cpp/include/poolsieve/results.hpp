#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "poolsieve/mask.hpp"

namespace poolsieve {

/// What each pool read: exactly one of positive, negative and missing. Immutable.
/// `missing` is empty, or has a 1 for each failed pool, whose value is then ignored.
class Results {
 public:
  /// `outcomes` has 1 for a positive pool and 0 for a negative one.
  static Results from_binary(const std::vector<std::uint8_t>& outcomes,
                             const std::vector<std::uint8_t>& missing = {});
  /// NaN is no amplification, and so is a Ct above `cutoff`. Any other Ct must be finite and
  /// above 0.
  static Results from_ct(const std::vector<double>& ct, std::optional<double> cutoff = {},
                         const std::vector<std::uint8_t>& missing = {});

  /// These Ct results with what the controls read. `control_ct` is empty, or has the internal
  /// control's Ct in each pool, from which inhibition is read. `negative_controls` has the target's
  /// Ct in each negative control well, which shows the background. In both, NaN is no Ct.
  Results with_controls(std::vector<double> control_ct,
                        std::vector<double> negative_controls = {}) const;

  std::size_t n_pools() const noexcept { return positive_.size(); }
  const Mask& positive() const noexcept { return positive_; }
  const Mask& negative() const noexcept { return negative_; }
  const Mask& missing() const noexcept { return missing_; }
  /// Empty for binary results. Otherwise a value for each pool: NaN unless it is positive.
  const std::vector<double>& ct() const noexcept { return ct_; }
  std::optional<double> cutoff() const noexcept { return cutoff_; }
  const std::vector<double>& control_ct() const noexcept { return control_ct_; }
  const std::vector<double>& negative_controls() const noexcept { return negative_controls_; }

 private:
  Results() = default;
  static Mask pack(const std::vector<std::uint8_t>& flags, const char* name);

  Mask positive_;
  Mask negative_;
  Mask missing_;
  std::vector<double> ct_;
  std::optional<double> cutoff_;
  std::vector<double> control_ct_;
  std::vector<double> negative_controls_;
};

}  // namespace poolsieve
