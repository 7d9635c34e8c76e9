#include "kernels/kernel.hpp"

#ifdef POOLSIEVE_X86
#include <immintrin.h>

#define POOLSIEVE_TARGET POOLSIEVE_COMPILE_FOR("avx2,popcnt")
#include "kernels/lanes.hpp"

namespace poolsieve::detail {
namespace {

struct Ops {
  using Vector = __m256i;

  POOLSIEVE_TARGET static Vector load(const Word* words) {
    return _mm256_load_si256(reinterpret_cast<const Vector*>(words));
  }
  POOLSIEVE_TARGET static void store(std::uint8_t* bytes, Vector value) {
    _mm256_store_si256(reinterpret_cast<Vector*>(bytes), value);
  }
  POOLSIEVE_TARGET static Vector fill(Word word) {
    return _mm256_set1_epi64x(static_cast<std::int64_t>(word));
  }
  POOLSIEVE_TARGET static Vector both(Vector x, Vector y) { return _mm256_and_si256(x, y); }
  POOLSIEVE_TARGET static Vector differ(Vector x, Vector y) { return _mm256_xor_si256(x, y); }
  POOLSIEVE_TARGET static Vector either(Vector x, Vector y) { return _mm256_or_si256(x, y); }
  POOLSIEVE_TARGET static Vector without(Vector x, Vector y) { return _mm256_andnot_si256(y, x); }
  POOLSIEVE_TARGET static Vector select(Vector mask, Vector x, Vector y) {
    return either(both(mask, x), without(y, mask));
  }
  POOLSIEVE_TARGET static unsigned nonzero(Vector x) {
    const int zero = _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(x, fill(0))));
    return 15U ^ static_cast<unsigned>(zero);
  }
  POOLSIEVE_TARGET static Word zero_bytes(const std::uint8_t* bytes) {
    const Vector x = _mm256_loadu_si256(reinterpret_cast<const Vector*>(bytes));
    return static_cast<std::uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(x, fill(0))));
  }
  POOLSIEVE_TARGET static Word pack(const std::uint8_t* bytes) {
    return ~(zero_bytes(bytes) | zero_bytes(bytes + 32) << 32U);
  }
  template <int By>
  POOLSIEVE_TARGET static Vector left(Vector x) {
    return _mm256_slli_epi64(x, By);
  }
  template <int By>
  POOLSIEVE_TARGET static Vector right(Vector x) {
    return _mm256_srli_epi64(x, By);
  }
  POOLSIEVE_TARGET static Vector full_add(Vector& sum, Vector x, Vector y) {
    const Vector odd = differ(x, y);
    const Vector carry = either(both(x, y), both(odd, sum));
    sum = differ(sum, odd);
    return carry;
  }
};

// Columns are short (16 words for 1000 pools), so the scalar instruction is as quick as a lookup.
POOLSIEVE_TARGET std::uint32_t and_popcount(const Word* column, const Word* mask,
                                            std::size_t words) {
  std::uint32_t total = 0;
  for (std::size_t at = 0; at < words; ++at) {
    total += static_cast<std::uint32_t>(_mm_popcnt_u64(column[at] & mask[at]));
  }
  return total;
}

}  // namespace

Kernel avx2_kernel() noexcept {
  return {"avx2", add_rows<Ops>, and_popcount, best_scores<Ops>, Lanes<Ops>::kernel()};
}

}  // namespace poolsieve::detail
#endif
