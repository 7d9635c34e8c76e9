#pragma once

#include <cstddef>
#include <vector>

#include "decoders/evidence.hpp"

namespace poolsieve::detail {

inline double score_for(double a, double b, std::uint32_t positive,
                        std::uint32_t readable) noexcept {
  return a * positive - b * (readable - positive);
}

/// The samples' scores, and views of their order that avoid sorting them all.
class Ranking {
 public:
  struct Entry {
    double score;
    Index sample;
  };
  struct Level {
    double score;
    std::size_t samples;
  };

  /// `design` must outlive it.
  Ranking(const Design& design, const Results& results, double a, double b);

  std::size_t size() const noexcept { return evidence_.positive().size(); }
  std::vector<double> scores() const;
  /// The best `count` samples, or all if there are fewer: best first, ties to the lower index.
  std::vector<Entry> top(std::size_t count) const;
  /// The distinct scores, highest first, and how many samples have each.
  std::vector<Level> levels() const;
  /// The same for the result of `top`.
  static std::vector<Level> levels_of(const std::vector<Entry>& sorted);

 private:
  double score_of(std::size_t sample) const noexcept {
    return score_for(a_, b_, evidence_.positive()[sample], evidence_.readable()[sample]);
  }
  /// The best `count` samples, with any that tie and a few others, in no order.
  Indices contenders(std::size_t count) const;

  const Matrix* matrix_;
  Evidence evidence_;
  double a_;
  double b_;
};

}  // namespace poolsieve::detail
