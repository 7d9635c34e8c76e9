// The levels that a positive sample may have. Sums over them stand for the integrals over loads.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "decoders/model/loops.hpp"
#include "decoders/model/plate.hpp"
#include "decoders/model/priors.hpp"

namespace poolsieve::detail::bayes {

/// A load in fixed point, so that taking a large one from a sum leaves the small ones exactly.
class ExactLoad {
 public:
  ExactLoad() = default;
  explicit ExactLoad(double load) noexcept {
    load = std::min(load, kMost);
    high_ = static_cast<std::int64_t>(load / kHigh);
    low_ = static_cast<std::int64_t>((load - static_cast<double>(high_) * kHigh) / kLow);
  }

  void replace(const ExactLoad& before, const ExactLoad& now) noexcept {
    high_ += now.high_ - before.high_;
    low_ += now.low_ - before.low_;
  }
  float value() const noexcept {
    return static_cast<float>(high_) * kHigh + static_cast<float>(low_) * kLow;
  }

 private:
  // Each part has 38 bits, which leaves room for the sum over the largest design.
  static constexpr double kMost = 0x1p61;
  static constexpr float kHigh = 0x1p23F;
  static constexpr float kLow = 0x1p-15F;

  std::int64_t high_ = 0;
  std::int64_t low_ = 0;
};

/// Nodes are close where a Ct or a threshold makes the likelihood sharp. Node 0 is a negative
/// sample, or one under `bottom`, which no pool can see. The last node is every level over `top`.
struct Grid {
  /// `measured` has the level of each pool with a Ct, by the pool's number.
  Grid(const Plate& plate, const Priors& priors, const std::vector<float>& measured);

  std::size_t nodes;
  double bottom;
  double top;
  double step;  ///< Near a Ct.
  Row levels{};
  Row widths{};
  Row loads{};
  std::array<ExactLoad, kMostNodes> exact_loads{};
};

}  // namespace poolsieve::detail::bayes
