#include "decoders/lane_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "decoders/ranking.hpp"

namespace poolsieve::detail {
namespace {

constexpr std::size_t kMostBytes = 1U << 28U;  // For the columns, and for each thread's block.

/// A score over a + b is, apart from a constant, the sample's positive pools plus an offset that
/// depends on its weight alone. The offset's whole part starts the level, and its fraction only
/// orders samples at equal levels.
struct Offset {
  std::uint32_t weight;
  std::uint32_t whole;
  double fraction;
  std::size_t rank;  // 0 for the largest fraction.
};

/// In order of rank.
std::vector<Offset> offsets_of(const Columns& columns, double a, double b) {
  constexpr double kRounding = 1e-9;
  std::vector<Offset> offsets;
  for (const Columns::Group group : columns.groups) {
    const double offset = b / (a + b) * (columns.groups.back().weight - group.weight);
    const double whole = std::floor(offset + kRounding);
    offsets.push_back({group.weight, static_cast<std::uint32_t>(whole), offset - whole, 0});
  }
  std::sort(offsets.begin(), offsets.end(),
            [](const Offset& x, const Offset& y) { return x.fraction > y.fraction; });
  for (std::size_t at = 1; at < offsets.size(); ++at) {
    const bool apart = offsets[at - 1].fraction - offsets[at].fraction > kRounding;
    offsets[at].rank = offsets[at - 1].rank + (apart ? 1 : 0);
  }
  return offsets;
}

/// Whether levels and ranks order every possible score as a single decode does. Rounding can split
/// a tie there, as with a = 0.1 and b = 0.3.
bool same_order(const std::vector<Offset>& offsets, std::uint32_t top, double a, double b) {
  double last = std::numeric_limits<double>::infinity();
  for (std::uint32_t level = top + 1; level-- > 0;) {
    std::size_t last_rank = offsets.size();
    for (const Offset& each : offsets) {
      if (level < each.whole || level - each.whole > each.weight) continue;
      const double score = score_for(a, b, level - each.whole, each.weight);
      if (each.rank == last_rank ? score != last : score >= last) return false;
      last = score;
      last_rank = each.rank;
    }
  }
  return true;
}

bool order_by_score(LaneRule& rule) {
  const Shape& shape = rule.matrix->shape();
  const std::vector<Offset> offsets = offsets_of(*rule.columns, rule.a, rule.b);
  if (!same_order(offsets, shape.max_weight, rule.a, rule.b)) return false;

  std::array<std::size_t, LaneRule::kMostWeight + 1> ranks{};
  for (const Offset& each : offsets) {
    rule.starts[each.weight] = static_cast<std::uint8_t>(each.whole);
    ranks[each.weight] = each.rank;
  }
  Indices next(offsets.size() + 1);
  Index place = 0;
  for (const Columns::Group group : rule.columns->groups) {
    next[ranks[group.weight] + 1] += group.end - place;
    place = group.end;
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::size_t sample = 0; sample < shape.weights.size(); ++sample) {
    rule.ties[next[ranks[shape.weights[sample]]]++] = rule.columns->places[sample];
  }
  return true;
}

}  // namespace

std::size_t LaneRule::fewest_runs() const {
  const Shape& shape = matrix->shape();
  const bool cached = block_bytes() < 1U << 23U;
  return (cached ? 32 : 64) +
         std::min<std::size_t>(48, shape.memberships / shape.weights.size() / 4);
}

Planes LaneRule::tables() const {
  return {nullptr, divide_up(matrix->shape().pool_sizes.size(), 64) * kernel->width(),
          kind == Kind::kScore ? 1U : 4U};
}

Planes LaneRule::planes() const {
  return {nullptr, matrix->shape().weights.size() * kernel->words,
          level_bits + (kind == Kind::kScore ? 0 : 2)};
}

std::optional<LaneRule> LaneRule::of(const Design& design, const Decoder& decoder,
                                     std::size_t runs) {
  LaneRule rule;
  if (!decoder.has_lane_rule(rule)) return std::nullopt;
  rule.matrix = &DesignAccess::matrix(design);
  const Shape& shape = rule.matrix->shape();
  if (rule.k) {
    if (*rule.k == 0 || *rule.k > design.n_samples() || shape.max_weight > kMostWeight) {
      return std::nullopt;
    }
    rule.level_bits = std::max<std::size_t>(2, bit_width(shape.max_weight));
  }
  const Kernel& kernel = rule.matrix->kernel();
  rule.kernel = &kernel.lanes;
  if (runs <= kernel.few_lanes.width() || rule.block_bytes() > kMostBytes) {
    rule.kernel = &kernel.few_lanes;
  }
  if (runs < rule.fewest_runs() || rule.block_bytes() > kMostBytes ||
      shape.memberships > kMostBytes / sizeof(Index)) {
    return std::nullopt;
  }

  rule.columns = &rule.matrix->columns();
  if (rule.k) rule.ties = rule.columns->places;
  if (rule.kind == Kind::kScore && !order_by_score(rule)) return std::nullopt;
  return rule;
}

}  // namespace poolsieve::detail
