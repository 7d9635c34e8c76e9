// Implementations of SAFFRON (Lee, Chandrasekher, Pedarsani and Ramchandran) and fast splitting
// (Price and Scarlett; noisy: Price, Scarlett and Tan), for comparisons. Each brings its own
// design: make the design and the decoder from one scheme.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "poolsieve/decoder.hpp"
#include "poolsieve/design.hpp"

namespace poolsieve {

/// Samples join bins, and a bin's pools spell out the number of a positive that is alone in it.
/// L is ceil(log2 samples).
struct SaffronScheme {
  std::size_t samples = 0;
  std::size_t bins = 0;
  std::size_t weight = 0;      ///< Bins that each sample joins.
  bool singleton_only = true;  ///< Bins of 2L pools for one positive, or of 6L for up to two.
  std::uint64_t seed = 0;

  /// As many bins as fit into `pools`. By default, the weight suits `k` positives.
  static SaffronScheme within(std::size_t samples, std::size_t pools, std::size_t k,
                              std::uint64_t seed, std::optional<std::size_t> weight = {},
                              bool singleton_only = true);
};

namespace designs {
Design saffron(const SaffronScheme& scheme);
}  // namespace designs

/// Reads the bins with one positive, then those with two of which one is known. A bin with a
/// missing pool is not read. Throws if the design's size, or the pools of a sample that it finds
/// or spot-checks, are not those of the scheme.
class Saffron final : public Decoder {
 public:
  explicit Saffron(const SaffronScheme& scheme);

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;

  SaffronScheme scheme_;
};

/// Samples are the leaves of a binary tree, whose nodes join pools whole. In a round, each node of
/// one level joins one of the round's pools at random. A node's label is the majority of `repeats`
/// rounds.
struct SplittingScheme {
  std::size_t samples = 0;
  std::size_t k = 0;            ///< The top level has this many nodes, rounded up to a power of 2.
  std::size_t node_pools = 0;   ///< Pools in a round above the leaves.
  std::size_t leaf_pools = 0;   ///< Pools in a round of the leaves.
  std::size_t leaf_labels = 0;  ///< Labels of each leaf. Every other node has one.
  std::size_t repeats = 1;      ///< Odd.
  std::size_t lookahead = 0;    ///< 0 for the noiseless decoder; at most 15 and `leaf_labels`.
  std::uint64_t seed = 0;

  /// `rounds` rounds of 2k pools for the leaves; the other levels share the rest of `pools`.
  static SplittingScheme noiseless(std::size_t samples, std::size_t pools, std::size_t k,
                                   std::uint64_t seed, std::optional<std::size_t> rounds = {});
  /// `batches` labels for each leaf; all rounds share `pools` evenly.
  static SplittingScheme noisy(std::size_t samples, std::size_t pools, std::size_t k,
                               std::uint64_t seed, std::size_t repeats = 1,
                               std::size_t lookahead = 5, std::optional<std::size_t> batches = {});
};

namespace designs {
Design splitting(const SplittingScheme& scheme);
}  // namespace designs

/// Walks down the tree. Noiseless, it drops a node with a negative label. Noisy, it keeps a node
/// if most labels are positive on some path of `lookahead` nodes below it, and a leaf if most of
/// its own are. A missing pool never drops a node. Throws if the design's size, or the pools of a
/// sample that it finds or spot-checks, are not those of the scheme.
class Splitting final : public Decoder {
 public:
  explicit Splitting(const SplittingScheme& scheme);

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;

  SplittingScheme scheme_;
};

}  // namespace poolsieve
