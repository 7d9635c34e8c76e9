// Two kernels: "avx512bw" for any AVX-512 server, and "avx512" for those with VPOPCNTDQ.
#include "kernels/kernel.hpp"

#ifdef POOLSIEVE_X86
#include <immintrin.h>

#define POOLSIEVE_TARGET POOLSIEVE_COMPILE_FOR("avx512f,avx512bw")
#include "kernels/avx512_popcount.hpp"
#include "kernels/lanes.hpp"

namespace poolsieve::detail {
namespace {

struct Ops {
  using Vector = __m512i;

  POOLSIEVE_TARGET static Vector load(const Word* words) { return _mm512_load_si512(words); }
  POOLSIEVE_TARGET static void store(std::uint8_t* bytes, Vector value) {
    _mm512_store_si512(bytes, value);
  }
  POOLSIEVE_TARGET static Vector fill(Word word) {
    return _mm512_set1_epi64(static_cast<std::int64_t>(word));
  }
  POOLSIEVE_TARGET static Vector both(Vector x, Vector y) { return _mm512_and_si512(x, y); }
  POOLSIEVE_TARGET static Vector differ(Vector x, Vector y) { return _mm512_xor_si512(x, y); }
  POOLSIEVE_TARGET static Vector either(Vector x, Vector y) { return _mm512_or_si512(x, y); }
  POOLSIEVE_TARGET static Vector without(Vector x, Vector y) {
    return _mm512_ternarylogic_epi64(x, y, y, 0x30);
  }
  POOLSIEVE_TARGET static Vector select(Vector mask, Vector x, Vector y) {
    return _mm512_ternarylogic_epi64(mask, x, y, 0xca);
  }
  POOLSIEVE_TARGET static unsigned nonzero(Vector x) { return _mm512_test_epi64_mask(x, x); }
  POOLSIEVE_TARGET static Word pack(const std::uint8_t* bytes) {
    const Vector x = _mm512_loadu_si512(bytes);
    return _mm512_test_epi8_mask(x, x);
  }
  // The unmasked shifts draw a false warning of an unset value from GCC 12.
  template <int By>
  POOLSIEVE_TARGET static Vector left(Vector x) {
    return _mm512_maskz_slli_epi64(0xff, x, By);
  }
  template <int By>
  POOLSIEVE_TARGET static Vector right(Vector x) {
    return _mm512_maskz_srli_epi64(0xff, x, By);
  }
  POOLSIEVE_TARGET static Vector full_add(Vector& sum, Vector x, Vector y) {
    // The carry comes from the new sum, so that neither instruction needs a copy of its input.
    sum = _mm512_ternarylogic_epi64(sum, x, y, 0x96);   // The parity.
    return _mm512_ternarylogic_epi64(x, y, sum, 0xd4);  // x if x == y, else not sum.
  }
};

}  // namespace

Kernel avx512bw_kernel() noexcept {
  return {"avx512bw",       add_rows<Ops>,        avx2_kernel().and_popcount,
          best_scores<Ops>, Lanes<Ops>::kernel(), avx2_kernel().lanes};
}

Kernel avx512_kernel() noexcept {
  return {"avx512",         add_rows<Ops>,        and_popcount_512,
          best_scores<Ops>, Lanes<Ops>::kernel(), avx2_kernel().lanes};
}

}  // namespace poolsieve::detail
#endif
