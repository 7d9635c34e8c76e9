// The loops that have a variant for each instruction set, and the choice between the variants.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "bits.hpp"
#include "columns.hpp"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define POOLSIEVE_X86
#elif defined(__aarch64__) || defined(_M_ARM64)
#define POOLSIEVE_NEON
#endif

// MSVC takes any intrinsic anywhere; the others must be told for each function.
#if defined(__GNUC__) || defined(__clang__)
#define POOLSIEVE_COMPILE_FOR(features) __attribute__((target(features)))
#define POOLSIEVE_INLINE __attribute__((always_inline))
#else
#define POOLSIEVE_COMPILE_FOR(features)
#define POOLSIEVE_INLINE __forceinline
#endif

namespace poolsieve::detail {

/// A tile is one cache line of a pool's row, aligned as one. Sample s is bit s / 64 of byte s % 64,
/// so that counts come out of the adders in order whatever the width of the vectors.
inline constexpr std::size_t kTile = 512;
inline constexpr std::size_t kTileWords = kTile / 64;

inline void add_to_tile(Word* tile, std::size_t sample) noexcept {
  reinterpret_cast<unsigned char*>(tile)[sample % 64] |=
      static_cast<unsigned char>(1U << (sample / 64));
}

/// The tile's bits, with sample s as bit s % 64 of word s / 64.
inline std::array<Word, kTileWords> tile_in_order(const Word* tile) noexcept {
  std::array<Word, kTileWords> ordered{};
  for (std::size_t bit = 0; bit < 8; ++bit) {
    for (std::size_t at = 0; at < kTileWords; ++at) {
      ordered[bit] |= gather_low_bits(tile[at] >> bit) << (at * 8);
    }
  }
  return ordered;
}

/// Samples are ranked in groups. Group g holds the kLanes samples `group_start(g) + i * kLanes`,
/// so that the best of each group needs no work across a vector.
inline constexpr std::size_t kLanes = 16;
inline constexpr std::size_t kBlock = kLanes * kLanes;
constexpr std::size_t group_start(std::size_t group) noexcept {
  return group / kLanes * kBlock + group % kLanes;
}

/// The paper's score over a + b, for `share` = b / (a + b), of a sample with `readable` pools,
/// `positive` of them positive. Its five roundings are each within 2^-24 of `readable`.
inline float rough_score(float share, std::uint32_t positive, std::uint32_t readable) noexcept {
  return static_cast<float>(static_cast<std::int32_t>(positive)) -
         share * static_cast<float>(static_cast<std::int32_t>(readable));
}

/// Equally long arrays of vectors, one after another, each aligned as a vector.
struct Planes {
  Word* first = nullptr;
  std::size_t stride = 0;  ///< In words.
  std::size_t count = 0;

  std::size_t size() const noexcept { return stride * count; }
  Word* operator[](std::size_t plane) const noexcept { return first + plane * stride; }
};

/// The loops for many runs at once. Run r is the lane at bit r % 64 of word r / 64 of a vector.
/// A table has a vector for each pool, and a plane has one for each place of `Columns`.
struct LaneKernel {
  std::size_t width() const noexcept { return 64 * words; }

  std::size_t words;  ///< In a vector.
  /// Writes whether each of 64 bytes is not 0 as a word, and such words 64 vectors apart.
  /// It fetches as many bytes at `later` into the cache.
  void (*pack)(const std::uint8_t* flags, std::size_t size, const std::uint8_t* later, Word* out);
  /// In each stretch of 64 vectors, swaps bit i of vector j with bit j of vector i, in every word.
  void (*transpose)(Word* table, std::size_t squares);
  /// The start for each place's weight, plus its pools set in `table`: at most 8 bits, low first.
  void (*count)(const Columns& columns, const Word* table, const std::uint8_t* starts,
                const Planes& levels);
  /// Leaves the `k` highest levels marked in the last of two or more planes, and spoils the rest.
  /// `ties` lists all places, the winners first. `k` is from 1 to their number.
  /// Returns the lowest level marked in any lane.
  std::size_t (*choose)(const Planes& levels, const Indices& ties, std::size_t k);
  /// Of `size` places of one weight, keeps the marks of those with a pool that is set in `table`.
  void (*keep_lit)(const Word* table, const Index* pools, std::size_t weight, std::size_t size,
                   Word* marks);
  /// Marks those with a positive pool and no negative one. If none is missing, `positive` is null.
  void (*candidates)(const Columns& columns, const Word* negative, const Word* positive, Word* out);
  /// Marks the candidates that are alone in a pool. It adds to two tables, of the pools that hold
  /// one or more and two or more.
  void (*definite)(const Columns& columns, const Word* candidates, const Planes& tables, Word* out);
  /// A bit for each word of the listed vectors, 64 at most, set if the word is not 0.
  Word (*occupied)(const Word* plane, const Index* places, std::size_t size);
};

struct Kernel {
  const char* name;
  /// Adds to each of kTile counts the number of listed tiles that hold that sample, which must be
  /// under 256. A tile is listed by its offset from `tiles`, in words.
  void (*add_rows)(const Word* tiles, const std::size_t* rows, std::size_t n_rows,
                   std::uint32_t* counts);
  /// The number of bits set in both.
  std::uint32_t (*and_popcount)(const Word* column, const Word* mask, std::size_t words);
  /// The best rough score of each group in `blocks` whole blocks.
  void (*best_scores)(const std::uint32_t* positive, const std::uint32_t* readable,
                      std::size_t blocks, float share, float* best);
  LaneKernel lanes;
  LaneKernel few_lanes = lanes;  ///< For when narrower vectors are enough.
};

Kernel portable_kernel() noexcept;
#ifdef POOLSIEVE_X86
Kernel avx2_kernel() noexcept;
Kernel avx512bw_kernel() noexcept;
Kernel avx512_kernel() noexcept;
#endif
#ifdef POOLSIEVE_NEON
Kernel neon_kernel() noexcept;
#endif

/// Those that this CPU runs, fastest first.
const std::vector<Kernel>& available_kernels();
const Kernel& find_kernel(const std::string& name);
const Kernel& default_kernel();

}  // namespace poolsieve::detail
