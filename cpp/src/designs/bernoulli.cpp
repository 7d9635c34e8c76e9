// Draws the gaps between memberships, so that the cost follows their number.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "check.hpp"
#include "matrix.hpp"
#include "poolsieve/designs.hpp"
#include "random.hpp"

namespace poolsieve::designs {
namespace {

using detail::Word;

/// The product of two fractions of 2^64, rounded down.
Word times(Word x, Word y) {
  constexpr Word kLow = 0xffffffffU;
  const Word middle = (x >> 32U) * (y & kLow) + ((x & kLow) * (y & kLow) >> 32U);
  const Word other = (x & kLow) * (y >> 32U) + (middle & kLow);
  return (x >> 32U) * (y >> 32U) + (middle >> 32U) + (other >> 32U);
}

/// The number of failures before a success. It uses integers only, because logarithms differ in
/// their last bit between maths libraries.
///
/// A geometric number's low binary digits are independent of each other and of the rest, which is
/// geometric again. So they are drawn one by one until the rest is small enough for a table.
class Geometric {
 public:
  explicit Geometric(double p) {
    Word fails = p >= 1 ? 0 : ~std::max(static_cast<Word>(std::ldexp(p, 64)), Word{1});
    for (; fails > ~Word{0} / 128 * 127 && digits_.size() < 50; fails = times(fails, fails)) {
      digits_.push_back(fails);
    }
    std::array<Word, kCells> mass{};
    Word tail = kCells * kCellMass;
    for (std::size_t value = 0; value < kEscape; ++value) {
      mass[value] = tail - times(tail, fails);
      tail -= mass[value];
    }
    mass[kEscape] = tail;
    build_aliases(mass);
  }

  /// Any value from `limit` up stands for all of them.
  Word draw(detail::Random& random, Word limit) const {
    Word gap = 0;
    for (;;) {
      const Word bits = random.next();
      const Word cell = bits % kCells;
      // All ones if the cell keeps its own value. A branch here would often be mispredicted.
      const Word keep = Word{0} - static_cast<Word>((bits >> 9U) < keep_[cell]);
      const Word value = (cell & keep) | (alias_[cell] & ~keep);
      gap += value;
      if (value != kEscape || (gap << digits_.size()) >= limit) break;
    }
    for (std::size_t digit = digits_.size(); digit-- > 0;) {
      gap = gap * 2 + draw_digit(random, digits_[digit]);
    }
    return gap;
  }

 private:
  static constexpr std::size_t kCells = 256;
  static constexpr std::size_t kEscape = kCells - 1;  // "This many or more": add it and draw again.
  static constexpr Word kCellMass = Word{1} << 55U;

  /// 1 and 0 in the ratio of `odds` (a fraction of 2^64) to 1.
  static Word draw_digit(detail::Random& random, Word odds) {
    for (;;) {
      const Word bits = random.next();
      if (bits < odds || bits % 2 == 0) return bits % 2;
    }
  }

  /// Walker's alias table: each cell holds some of its own value, topped up with one other.
  void build_aliases(std::array<Word, kCells> mass) {
    std::vector<std::uint8_t> light;
    std::vector<std::uint8_t> heavy;
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      (mass[cell] < kCellMass ? light : heavy).push_back(static_cast<std::uint8_t>(cell));
    }
    while (!light.empty()) {
      const std::uint8_t cell = light.back();
      const std::uint8_t donor = heavy.back();
      light.pop_back();
      alias_[cell] = donor;
      mass[donor] -= kCellMass - mass[cell];
      if (mass[donor] < kCellMass) {
        heavy.pop_back();
        light.push_back(donor);
      }
    }
    keep_ = mass;
  }

  std::vector<Word> digits_;
  std::array<Word, kCells> keep_{};
  std::array<std::uint8_t, kCells> alias_{};
};

/// Writes one pool's members, and returns their end.
Index* draw_pool(const Geometric& gaps, detail::Random& shared, Word samples, Index* out) {
  detail::Random random = shared;  // A local copy can stay in registers.
  for (Word sample = 0;; ++sample) {
    sample += gaps.draw(random, samples);
    if (sample >= samples) break;
    *out++ = static_cast<Index>(sample);
  }
  shared = random;
  return out;
}

}  // namespace

Design bernoulli(std::size_t samples, std::size_t pools, double p, std::uint64_t seed) {
  detail::require(p > 0 && p <= 1, "p", "above 0 and at most 1", p);
  const double expected = static_cast<double>(samples) * static_cast<double>(pools) * p;
  detail::check_design_size(samples, pools, expected);

  const Geometric gaps(p);
  detail::Random random(seed);
  detail::Rows rows{samples, {0}, {}};
  rows.members.reserve(static_cast<std::size_t>(expected + 6 * std::sqrt(expected)));
  Indices row(samples);
  for (std::size_t pool = 0; pool < pools; ++pool) {
    rows.members.insert(rows.members.end(), row.data(),
                        draw_pool(gaps, random, samples, row.data()));
    rows.offsets.push_back(rows.members.size());
  }
  detail::check_design_size(samples, pools, static_cast<double>(rows.members.size()));
  return detail::DesignAccess::build(std::move(rows));
}

}  // namespace poolsieve::designs
