// Our own generator. A seed may describe a plate that is already pipetted, so every value here is
// fixed for good and on every platform: integer arithmetic only, and nothing from <random>.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace poolsieve::detail {

/// The output function of SplitMix64 (Steele, Lea and Flood): a bijective hash.
constexpr std::uint64_t mix(std::uint64_t value) noexcept {
  value = (value ^ (value >> 30U)) * 0xbf58476d1ce4e5b9U;
  value = (value ^ (value >> 27U)) * 0x94d049bb133111ebU;
  return value ^ (value >> 31U);
}

/// xoshiro256++ (Blackman and Vigna). Different streams of one seed are independent.
class Random {
 public:
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) noexcept {
    std::uint64_t counter = seed ^ mix(stream);
    for (auto& word : state_) word = mix(counter += 0x9e3779b97f4a7c15U);
  }

  std::uint64_t next() noexcept {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = rotate(a + d, 23) + a;
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 45);
    return result;
  }

  /// Uniform on 0 .. bound - 1, without bias (Lemire's method). `bound` is at least 1.
  std::uint32_t below(std::uint32_t bound) noexcept {
    for (;;) {
      const std::uint64_t product = (next() >> 32U) * bound;
      const auto low = static_cast<std::uint32_t>(product);
      if (low >= bound || low >= (0U - bound) % bound) {
        return static_cast<std::uint32_t>(product >> 32U);
      }
    }
  }

  /// Uniform on [0, 1).
  double uniform() noexcept { return static_cast<double>(next() >> 11U) * 0x1p-53; }

  template <typename T>
  void shuffle(std::vector<T>& items) noexcept {
    for (std::size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[below(static_cast<std::uint32_t>(left))]);
    }
  }

 private:
  static constexpr std::uint64_t rotate(std::uint64_t value, unsigned by) noexcept {
    return (value << by) | (value >> (64U - by));
  }

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace poolsieve::detail
