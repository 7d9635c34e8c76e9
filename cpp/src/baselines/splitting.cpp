#include "poolsieve/baselines.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "baselines/code.hpp"
#include "check.hpp"
#include "random.hpp"

namespace poolsieve {
namespace {

using detail::ceil_log2;
using detail::require;

constexpr std::size_t kMaxLookahead = 15;  // The search below a node can visit 2^lookahead paths.

void require_count(const char* name, std::size_t count) {
  require(count >= 1 && count <= kMaxPools, name, "from 1 to 20,000,000", count);
}

void require_pools(std::size_t pools, std::uint64_t least) {
  if (pools < least) {
    detail::fail("pools must be at least ", least, " for this splitting design, got ", pools);
  }
}

/// A node of height h holds the samples whose number, shifted right by h, is the node's.
/// Leaves have height 0. Rounds are numbered from the top of the tree down.
class Tree {
 public:
  explicit Tree(const SplittingScheme& scheme) : scheme_(scheme) {
    detail::check_budget(scheme.samples, 1, scheme.k);
    require_count("node_pools", scheme.node_pools);
    require_count("leaf_pools", scheme.leaf_pools);
    require_count("leaf_labels", scheme.leaf_labels);
    require(scheme.repeats % 2 == 1 && scheme.repeats < 1000, "repeats", "odd and under 1000",
            scheme.repeats);
    require(scheme.lookahead <= std::min(kMaxLookahead, scheme.leaf_labels), "lookahead",
            "at most 15 and at most the number of batches", scheme.lookahead);
    top_ = ceil_log2(scheme.samples) - ceil_log2(scheme.k);
    node_rounds_ = top_ * scheme.repeats;
    leaf_rounds_ = scheme.leaf_labels * scheme.repeats;
    detail::check_design_size(
        samples(), pools(),
        static_cast<double>(samples()) * static_cast<double>(node_rounds_ + leaf_rounds_));
  }

  std::size_t samples() const { return scheme_.samples; }
  std::size_t pools() const { return first_pool(node_rounds_ + leaf_rounds_); }
  unsigned top() const { return top_; }
  /// Nodes of this height that hold a sample.
  Index nodes(unsigned height) const { return static_cast<Index>((samples() - 1) >> height) + 1; }

  void pools_of(Index sample, Indices& out) const {
    out.resize(node_rounds_ + leaf_rounds_);
    for (std::size_t round = 0; round < out.size(); ++round) {
      const std::size_t height = round < node_rounds_ ? top_ - (round / scheme_.repeats) : 0;
      out[round] = pool(round, sample >> height);
    }
  }

  /// +1 or -1 as most of the label's pools are positive or negative, and 0 for a tie. A leaf has
  /// several labels: `batch` says which.
  int label(const Results& results, unsigned height, Index node, std::size_t batch = 0) const {
    const std::size_t first = (top_ - height + batch) * scheme_.repeats;
    int votes = 0;
    for (std::size_t round = first; round < first + scheme_.repeats; ++round) {
      const Index where = pool(round, node);
      votes += static_cast<int>(results.positive().test(where)) -
               static_cast<int>(results.negative().test(where));
    }
    return std::clamp(votes, -1, 1);
  }

 private:
  std::size_t first_pool(std::size_t round) const {
    const std::size_t above = std::min(round, node_rounds_);
    return (above * scheme_.node_pools) + ((round - above) * scheme_.leaf_pools);
  }

  Index pool(std::size_t round, Index node) const {
    const std::size_t width = round < node_rounds_ ? scheme_.node_pools : scheme_.leaf_pools;
    detail::Random random(scheme_.seed, std::uint64_t{round} << 32U | node);
    return static_cast<Index>(first_pool(round)) + random.below(static_cast<Index>(width));
  }

  SplittingScheme scheme_;
  unsigned top_ = 0;
  std::size_t node_rounds_ = 0;
  std::size_t leaf_rounds_ = 0;
};

/// The decoder's rules for one plate.
struct Walk {
  const SplittingScheme& scheme;
  const Tree& tree;
  const Results& results;

  bool keeps_node(unsigned height, Index node) const {
    if (scheme.lookahead == 0) return tree.label(results, height, node) >= 0;
    return has_path(height, node, 0, scheme.lookahead, (scheme.lookahead / 2) + 1);
  }

  bool keeps_leaf(Index sample) const {
    int votes = 0;
    for (std::size_t batch = 0; batch < scheme.leaf_labels; ++batch) {
      const int label = tree.label(results, 0, sample, batch);
      if (scheme.lookahead == 0 && label < 0) return false;
      votes += label;
    }
    return votes > 0;
  }

  /// Whether some path of `steps` labels below the node has `needed` that are not negative. Below
  /// a leaf, a path goes on through the leaf's own labels, from `batch`.
  bool has_path(unsigned height, Index node, std::size_t batch, std::size_t steps,
                std::size_t needed) const {
    if (needed == 0 || needed > steps) return needed == 0;
    const unsigned below = height == 0 ? 0 : height - 1;
    const Index first = height == 0 ? node : 2 * node;
    const Index end = height == 0 ? node + 1 : std::min(first + 2, tree.nodes(below));
    for (Index next = first; next < end; ++next) {
      const std::size_t left = tree.label(results, below, next, batch) >= 0 ? needed - 1 : needed;
      if (has_path(below, next, below == 0 ? batch + 1 : 0, steps - 1, left)) return true;
    }
    return false;
  }
};

}  // namespace

SplittingScheme SplittingScheme::noiseless(std::size_t samples, std::size_t pools, std::size_t k,
                                           std::uint64_t seed, std::optional<std::size_t> rounds) {
  detail::check_budget(samples, pools, k);
  const std::size_t levels = ceil_log2(samples) - ceil_log2(k);
  const std::size_t leaf_pools = std::size_t{2} << ceil_log2(k);
  const std::size_t leaf_share = levels == 0 ? pools : pools / 3;
  const std::size_t labels = rounds.value_or(std::max<std::size_t>(leaf_share / leaf_pools, 1));
  require_count("rounds", labels);
  require_pools(pools, (std::uint64_t{labels} * leaf_pools) + levels);
  const std::size_t node_pools = levels == 0 ? 1 : (pools - (labels * leaf_pools)) / levels;
  return {samples, k, node_pools, leaf_pools, labels, 1, 0, seed};
}

SplittingScheme SplittingScheme::noisy(std::size_t samples, std::size_t pools, std::size_t k,
                                       std::uint64_t seed, std::size_t repeats,
                                       std::size_t lookahead, std::optional<std::size_t> batches) {
  detail::check_budget(samples, pools, k);
  require(lookahead >= 1 && lookahead <= kMaxLookahead, "lookahead", "from 1 to 15", lookahead);
  const std::size_t levels = ceil_log2(samples) - ceil_log2(k);
  const std::size_t labels = batches.value_or(std::max<std::size_t>(ceil_log2(samples), lookahead));
  require_count("repeats", repeats);
  require_count("batches", labels);
  require_pools(pools, std::uint64_t{repeats} * (levels + labels));
  const std::size_t width = pools / (repeats * (levels + labels));
  return {samples, k, width, width, labels, repeats, lookahead, seed};
}

Design designs::splitting(const SplittingScheme& scheme) { return detail::design_of(Tree(scheme)); }

Splitting::Splitting(const SplittingScheme& scheme) : scheme_(scheme) {
  static_cast<void>(Tree(scheme));  // Checks the scheme.
}

Indices Splitting::find_support(const Design& design, const Results& results,
                                const Poll& poll) const {
  const Tree tree(scheme_);
  detail::check_made_by(tree, "splitting", design, detail::spot_checks(tree.samples()));

  const Walk walk{scheme_, tree, results};
  Indices alive(tree.nodes(tree.top()));
  std::iota(alive.begin(), alive.end(), Index{0});
  for (unsigned height = tree.top(); height > 0; --height) {
    Indices children;
    for (std::size_t i = 0; i < alive.size(); ++i) {
      if (poll && i % 4096 == 4095) poll();
      if (!walk.keeps_node(height, alive[i])) continue;
      children.push_back(2 * alive[i]);
      if (children.back() + 1 < tree.nodes(height - 1)) children.push_back(children.back() + 1);
    }
    alive = std::move(children);
  }
  Indices found;
  for (const Index sample : alive) {
    if (walk.keeps_leaf(sample)) found.push_back(sample);
  }
  detail::check_made_by(tree, "splitting", design, found);
  return found;
}

}  // namespace poolsieve
