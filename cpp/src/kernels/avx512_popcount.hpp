// AND + popcount with VPOPCNTDQ. The tests include this with a stand-in for that one instruction,
// so that the loop around it also runs on AVX-512 CPUs that lack it.
#pragma once

#include <immintrin.h>

#include <array>
#include <numeric>

#include "kernels/kernel.hpp"

#ifndef POOLSIEVE_POPCOUNT_512
#define POOLSIEVE_POPCOUNT_512 _mm512_popcnt_epi64
#define POOLSIEVE_POPCOUNT_FEATURES "avx512f,avx512vpopcntdq"
#endif

namespace poolsieve::detail {

POOLSIEVE_COMPILE_FOR(POOLSIEVE_POPCOUNT_FEATURES)
static std::uint32_t and_popcount_512(const Word* column, const Word* mask, std::size_t words) {
  __m512i sums = _mm512_setzero_si512();
  for (std::size_t at = 0; at < words; at += 8) {
    const auto present = static_cast<__mmask8>(words - at >= 8 ? 0xffU : (1U << (words - at)) - 1);
    const __m512i common = _mm512_and_si512(_mm512_maskz_loadu_epi64(present, column + at),
                                            _mm512_maskz_loadu_epi64(present, mask + at));
    sums = _mm512_add_epi64(sums, POOLSIEVE_POPCOUNT_512(common));
  }
  std::array<Word, 8> lanes{};
  _mm512_storeu_si512(lanes.data(), sums);
  return static_cast<std::uint32_t>(std::accumulate(lanes.begin(), lanes.end(), Word{0}));
}

}  // namespace poolsieve::detail
