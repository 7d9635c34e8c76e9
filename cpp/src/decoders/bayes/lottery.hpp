#pragma once

#include <vector>

#include "poolsieve/types.hpp"
#include "random.hpp"

namespace poolsieve::detail::bayes {

/// Draws an index with a chance in proportion to its weight, in one look-up: Walker's alias method.
class Lottery {
 public:
  Lottery() = default;
  explicit Lottery(const std::vector<float>& weights);

  double total() const noexcept { return total_; }
  /// There must be a weight above 0.
  Index draw(Random& random) const noexcept {
    const Index first = random.below(static_cast<Index>(slots_.size()));
    return random.uniform() < slots_[first].own ? first : slots_[first].other;
  }

 private:
  struct Slot {
    float own;
    Index other;
  };

  std::vector<Slot> slots_;
  double total_ = 0;
};

}  // namespace poolsieve::detail::bayes
