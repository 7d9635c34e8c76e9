// Operations on words and memory that C++17 lacks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "poolsieve/types.hpp"

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "poolsieve needs a little-endian machine"
#endif

namespace poolsieve::detail {

using Word = std::uint64_t;
inline constexpr Word kLowBitOfEachByte = 0x0101010101010101U;

constexpr std::size_t divide_up(std::size_t value, std::size_t by) noexcept {
  return value / by + (value % by == 0 ? 0 : 1);
}

/// The bits that it takes to write `value`.
constexpr std::size_t bit_width(std::size_t value) noexcept {
  std::size_t bits = 0;
  for (; value != 0; value >>= 1U) ++bits;
  return bits;
}

/// The first of eight words that starts a cache line.
inline Word* aligned(Word* words) noexcept {
  void* first = words;
  std::size_t room = 8 * sizeof(Word);
  return static_cast<Word*>(std::align(64, sizeof(Word), first, room));
}

/// Needs no popcount instruction, which the baseline x86-64 lacks.
constexpr std::uint32_t popcount(Word word) noexcept {
  word -= (word >> 1U) & 0x5555555555555555U;
  word = (word & 0x3333333333333333U) + ((word >> 2U) & 0x3333333333333333U);
  word = (word + (word >> 4U)) & 0x0f0f0f0f0f0f0f0fU;
  return static_cast<std::uint32_t>((word * kLowBitOfEachByte) >> 56U);
}

/// The low bits of the eight bytes, as one byte.
constexpr Word gather_low_bits(Word word) noexcept {
  return ((word & kLowBitOfEachByte) * 0x0102040810204080U) >> 56U;
}

/// The position of the lowest set bit. `word` is not 0.
inline std::uint32_t lowest_bit(Word word) noexcept {
#ifdef __GNUC__
  return static_cast<std::uint32_t>(__builtin_ctzll(word));
#else
  return popcount(~word & (word - 1));
#endif
}

/// Writes the positions of the set bits, in rising order. `out` has room for all of them.
inline void list_bits(const Word* words, std::size_t count, Index* out) noexcept {
  for (std::size_t at = 0; at < count; ++at) {
    for (Word word = words[at]; word != 0; word &= word - 1) {
      *out++ = static_cast<Index>(at * 64 + lowest_bit(word));
    }
  }
}

/// A hint that this memory will soon be used.
inline void prefetch([[maybe_unused]] const void* address) noexcept {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
#endif
}

}  // namespace poolsieve::detail
