// Plain 64-bit words, for any CPU.
#include <cstring>

#define POOLSIEVE_TARGET
#include "kernels/lanes.hpp"

namespace poolsieve::detail {
namespace {

struct Ops {
#ifdef __GNUC__
  using Vector = Word __attribute__((vector_size(16)));  // Two words at once where the CPU can.
#else
  using Vector = Word;
#endif

  static Vector load(const Word* words) {
    Vector value;
    std::memcpy(&value, words, sizeof value);
    return value;
  }
  static void store(std::uint8_t* bytes, Vector value) { std::memcpy(bytes, &value, sizeof value); }
  static Vector fill(Word word) { return Vector{} | word; }
  static Vector both(Vector x, Vector y) { return x & y; }
  static Vector differ(Vector x, Vector y) { return x ^ y; }
  static Vector either(Vector x, Vector y) { return x | y; }
  static Vector without(Vector x, Vector y) { return x & ~y; }
  static Vector select(Vector mask, Vector x, Vector y) { return (mask & x) | (y & ~mask); }
  static unsigned nonzero(Vector x) {
    std::array<Word, 2> words{};
    std::memcpy(words.data(), &x, sizeof x);
    return (words[0] != 0 ? 1U : 0U) | (words[1] != 0 ? 2U : 0U);
  }
  static Word pack(const std::uint8_t* bytes) {
    constexpr Word kLowSeven = kLowBitOfEachByte * 0x7f;
    Word bits = 0;
    for (std::size_t at = 0; at < 64; at += 8) {
      Word eight = 0;
      std::memcpy(&eight, bytes + at, sizeof eight);
      bits |= gather_low_bits((((eight & kLowSeven) + kLowSeven) | eight) >> 7U) << at;
    }
    return bits;
  }
  template <int By>
  static Vector left(Vector x) {
    return x << By;
  }
  template <int By>
  static Vector right(Vector x) {
    return x >> By;
  }
  static Vector full_add(Vector& sum, Vector x, Vector y) {
    const Vector odd = x ^ y;
    const Vector carry = (x & y) | (odd & sum);
    sum ^= odd;
    return carry;
  }
};

std::uint32_t and_popcount(const Word* column, const Word* mask, std::size_t words) {
  std::uint32_t total = 0;
  for (std::size_t at = 0; at < words; ++at) total += popcount(column[at] & mask[at]);
  return total;
}

}  // namespace

Kernel portable_kernel() noexcept {
  return {"portable", add_rows<Ops>, and_popcount, best_scores<Ops>, Lanes<Ops>::kernel()};
}

}  // namespace poolsieve::detail
