#include "kernels/kernel.hpp"

#ifdef POOLSIEVE_NEON
#include <arm_neon.h>

#define POOLSIEVE_TARGET
#include "kernels/lanes.hpp"

namespace poolsieve::detail {
namespace {

struct Ops {
  using Vector = uint64x2_t;

  static Vector load(const Word* words) { return vld1q_u64(words); }
  static void store(std::uint8_t* bytes, Vector value) {
    vst1q_u8(bytes, vreinterpretq_u8_u64(value));
  }
  static Vector fill(Word word) { return vdupq_n_u64(word); }
  static Vector both(Vector x, Vector y) { return vandq_u64(x, y); }
  static Vector differ(Vector x, Vector y) { return veorq_u64(x, y); }
  static Vector either(Vector x, Vector y) { return vorrq_u64(x, y); }
  static Vector without(Vector x, Vector y) { return vbicq_u64(x, y); }
  static Vector select(Vector mask, Vector x, Vector y) { return vbslq_u64(mask, x, y); }
  static unsigned nonzero(Vector x) {
    return (vgetq_lane_u64(x, 0) != 0 ? 1U : 0U) | (vgetq_lane_u64(x, 1) != 0 ? 2U : 0U);
  }
  static Word pack(const std::uint8_t* bytes) {
    const uint8x16_t places = vreinterpretq_u8_u64(fill(0x8040201008040201U));
    const auto bits = [&](std::size_t at) {
      const uint8x16_t x = vld1q_u8(bytes + at);
      return vandq_u8(vtstq_u8(x, x), places);
    };
    const uint8x16_t fours = vpaddq_u8(vpaddq_u8(bits(0), bits(16)), vpaddq_u8(bits(32), bits(48)));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
  }
  template <int By>
  static Vector left(Vector x) {
    return vshlq_n_u64(x, By);
  }
  template <int By>
  static Vector right(Vector x) {
    return vshrq_n_u64(x, By);
  }
  static Vector full_add(Vector& sum, Vector x, Vector y) {
    const Vector odd = differ(x, y);
    const Vector carry = select(odd, sum, x);
    sum = differ(sum, odd);
    return carry;
  }
};

std::uint32_t and_popcount(const Word* column, const Word* mask, std::size_t words) {
  uint32x4_t sums = vdupq_n_u32(0);
  for (std::size_t at = 0; at + 2 <= words; at += 2) {
    const uint64x2_t common = Ops::both(Ops::load(column + at), Ops::load(mask + at));
    sums = vpadalq_u16(sums, vpaddlq_u8(vcntq_u8(vreinterpretq_u8_u64(common))));
  }
  return vaddvq_u32(sums) + (words % 2 == 0 ? 0 : popcount(column[words - 1] & mask[words - 1]));
}

}  // namespace

Kernel neon_kernel() noexcept {
  return {"neon", add_rows<Ops>, and_popcount, best_scores<Ops>, Lanes<Ops>::kernel()};
}

}  // namespace poolsieve::detail
#endif
