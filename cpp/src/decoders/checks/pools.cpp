#include "decoders/checks/pools.hpp"

#include <algorithm>
#include <utility>

#include "decoders/checks/limits.hpp"
#include "decoders/model/inhibition.hpp"

namespace poolsieve::detail {

Indices inhibited_pools(const TestRound& round) {
  const std::vector<Delay> late = delays(round);
  Indices pools;
  Indices members;
  for (Index pool = 0; pool < late.size(); ++pool) {
    const double cycles = late[pool].cycles;
    if (cycles < limits::kInhibitedOnlyPool || !round.results.negative().test(pool)) continue;
    round.design.samples_of(pool, members);
    const auto has_no_other = [&](Index sample) { return round.design.weights()[sample] == 1; };
    if (cycles >= limits::kInhibited || std::any_of(members.begin(), members.end(), has_no_other)) {
      pools.push_back(pool);
    }
  }
  return pools;
}

bool may_be_strong(const TestRound& round, Index pool, const Assay& assay) {
  const std::vector<double>& ct = round.results.ct();
  return ct.empty() || ct[pool] <= assay.ct_at_lod - limits::kStrongPool;
}

std::vector<LeftPool> pools_left_unexplained(const TestRounds& rounds, const Mask& open,
                                             const Assay& assay) {
  std::vector<LeftPool> found;
  Indices members;
  for (Index number = 0; number + 1 < rounds.size(); ++number) {
    const TestRound& round = rounds[number];
    const std::vector<double>& ct = round.results.ct();
    const auto later = [&](Index sample) {
      return history_of(sample, rounds, number + 1, rounds.size(), assay);
    };
    for (const Index pool : round.results.positive().indices()) {
      if (number != 0 && round.design.pool_sizes()[pool] == 1) continue;
      LeftPool left{
          number, pool, !ct.empty() && ct[pool] <= assay.ct_at_lod - limits::kUnmissablePool, {}};
      const auto explains = [&](Index sample) {
        if (!open.test(sample)) return false;
        const History history = later(sample);
        return !left.is_unmissable || history.rounds == 0 ||
               history.strongest <= ct_alone(round, pool, assay) + limits::kRetestScatter;
      };
      round.design.samples_of(pool, members);
      if (std::any_of(members.begin(), members.end(), explains)) continue;
      for (const Index sample : members) {
        // One negative pool does not rule a sample out, since it may have missed that pool.
        const std::size_t against = history_of(sample, rounds, 0, number + 1, assay).negative;
        if (against <= (left.is_unmissable ? 1U : 0U) && later(sample).rounds != 0) {
          left.suspects.push_back(sample);
        }
      }
      if (!left.suspects.empty()) found.push_back(std::move(left));
    }
  }
  return found;
}

}  // namespace poolsieve::detail
