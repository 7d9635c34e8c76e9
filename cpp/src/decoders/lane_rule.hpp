#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "decoders/batch.hpp"
#include "matrix.hpp"

namespace poolsieve::detail {

/// A decoder's choice on one design, in a form that suits the lane kernels. Given `k`, a sample's
/// level is its weight's start plus its positive pools, and the k highest levels are chosen.
struct LaneRule {
  enum class Kind : std::uint8_t { kScore, kComp, kDd };
  static constexpr std::size_t kMostWeight = 255;  ///< Given `k`, since levels have 8 bits.

  /// Nothing if lanes could not give exactly the decoder's answers, would need much memory, or
  /// would not pay for so few runs. `design` must outlive it.
  static std::optional<LaneRule> of(const Design& design, const Decoder& decoder, std::size_t runs);

  /// A missing pool would give a sample's score another fraction of a level in each lane.
  bool takes(Run run) const {
    return kind != Kind::kScore || run.results == nullptr || !run.results->missing().any();
  }

  /// A block costs about as much as this many single runs, however few of its lanes are in use.
  std::size_t fewest_runs() const;
  /// The shapes of a block's memory. For each pool: positive; then negative, and two more for DD.
  Planes tables() const;
  /// For each place: the level's bits; then definite and candidate.
  Planes planes() const;
  std::uint64_t block_bytes() const { return sizeof(Word) * (tables().size() + planes().size()); }

  // What the decoder says.
  Kind kind = Kind::kScore;
  std::optional<std::size_t> k;
  double a = 0;
  double b = 0;

  // What follows from the design.
  const Matrix* matrix = nullptr;
  const LaneKernel* kernel = nullptr;
  const Columns* columns = nullptr;
  std::size_t level_bits = 0;
  std::array<std::uint8_t, kMostWeight + 1> starts{};  ///< For each weight.
  Indices ties;  ///< The places, in the order that wins at equal levels.
};

}  // namespace poolsieve::detail
