// The loops that speed.py cannot time from Python. It compiles this file and loads it with ctypes.
#include <cstring>
#include <vector>

#include "matrix.hpp"

namespace {

using poolsieve::Index;
using poolsieve::detail::Tile;
using poolsieve::detail::Word;

constexpr std::size_t kTiles = 10;  // 5000 samples.
constexpr std::size_t kPools = 1000;

// The time does not depend on which bits are set.
const std::vector<Tile>& matrix() {
  static const std::vector<Tile> tiles(kTiles * kPools, Tile{{1, 2, 3, 4, 5, 6, 7, 8}});
  return tiles;
}

}  // namespace

// Run r of `runs` has the rows `rows[starts[r] .. starts[r + 1])`, as offsets in words.
extern "C" {

Word run_kernel(const char* name, const std::size_t* rows, const std::size_t* starts, Index runs) {
  const auto& kernel = poolsieve::detail::find_kernel(name);
  std::vector<std::uint32_t> counts(kTiles * poolsieve::detail::kTile);
  for (Index run = 0; run < runs; ++run) {
    for (std::size_t tile = 0; tile < kTiles; ++tile) {
      kernel.add_rows(&matrix()[tile * kPools], rows + starts[run], starts[run + 1] - starts[run],
                      &counts[tile * poolsieve::detail::kTile]);
    }
  }
  return counts[0];
}

/// Only reads the rows, each as one stretch of memory and with the widest loads that this CPU has.
Word run_bare_pass(const std::size_t* rows, const std::size_t* starts, Index runs) {
  using Line = Word __attribute__((vector_size(64)));
  const Tile* const tiles = matrix().data();
  Line sum{};
  for (std::size_t at = 0; at < starts[runs]; ++at) {
    for (std::size_t tile = 0; tile < kTiles; ++tile) {
      Line line;
      std::memcpy(&line, tiles[tile].words.data() + rows[at] * kTiles, sizeof line);
      sum ^= line;
    }
  }
  return sum[0] ^ sum[1] ^ sum[2] ^ sum[3] ^ sum[4] ^ sum[5] ^ sum[6] ^ sum[7];
}
}
