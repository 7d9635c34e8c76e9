// Plain 64-bit words, for any CPU.
#include <cstring>

#define POOLSIEVE_TARGET
#include "kernels/loops.hpp"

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
  return {"portable", add_rows<Ops>, and_popcount, best_scores<Ops>};
}

}  // namespace poolsieve::detail
