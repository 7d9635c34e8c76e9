// The loops that speed.py cannot time from Python. It compiles this file and loads it with ctypes.
#include <array>
#include <cstring>
#include <vector>

#include "matrix.hpp"

namespace {

using poolsieve::Index;
using poolsieve::detail::kTileWords;
using poolsieve::detail::Word;

constexpr std::size_t kTiles = 10;  // 5000 samples.
constexpr std::size_t kPools = 1000;

// A vector wider than the CPU's goes through memory, which would halve the bare pass's speed.
#if defined(__AVX512F__)
constexpr std::size_t kVectorWords = 8;
#elif defined(__AVX2__)
constexpr std::size_t kVectorWords = 4;
#else
constexpr std::size_t kVectorWords = 2;
#endif

// The time does not depend on which bits are set.
const Word* matrix() {
  alignas(64) static std::array<Word, kTiles * kPools * kTileWords> words;
  if (words.back() == 0) words.fill(1);
  return words.data();
}

}  // namespace

// Run r of `runs` has the rows `rows[starts[r] .. starts[r + 1])`, as offsets in words.
extern "C" {

Word run_kernel(const char* name, const std::size_t* rows, const std::size_t* starts, Index runs) {
  const auto& kernel = poolsieve::detail::find_kernel(name);
  std::vector<std::uint32_t> counts(kTiles * poolsieve::detail::kTile);
  for (Index run = 0; run < runs; ++run) {
    for (std::size_t tile = 0; tile < kTiles; ++tile) {
      kernel.add_rows(matrix() + tile * kPools * kTileWords, rows + starts[run],
                      starts[run + 1] - starts[run], &counts[tile * poolsieve::detail::kTile]);
    }
  }
  return counts[0];
}

/// Only reads the rows, each as one stretch of memory and with the widest loads that this CPU has.
Word run_bare_pass(const std::size_t* rows, const std::size_t* starts, Index runs) {
  using Vector = Word __attribute__((vector_size(kVectorWords * sizeof(Word))));
  const Word* const tiles = matrix();
  Vector sum{};
  for (std::size_t at = 0; at < starts[runs]; ++at) {
    Vector row{};
    for (std::size_t word = 0; word < kTiles * kTileWords; word += kVectorWords) {
      Vector part;
      std::memcpy(&part, tiles + rows[at] * kTiles + word, sizeof part);
      row ^= part;
    }
    sum ^= row;
  }
  Word total = 0;
  for (std::size_t word = 0; word < kVectorWords; ++word) total ^= sum[word];
  return total;
}
}
