#include "decoders/checks/pools.hpp"

#include <algorithm>
#include <utility>

#include "decoders/checks/limits.hpp"
#include "decoders/model/inhibition.hpp"

namespace poolsieve::detail {
namespace {

/// Without a Ct, only a stated rate of errors, or a procedure that was validated with its errors,
/// allows that no later test finds the sample.
bool is_unmissable(const TestRounds& rounds, Index number, Index pool, const Assay& assay) {
  const TestRound& round = rounds[number];
  const std::vector<double>& ct = round.results.ct();
  if (ct.empty()) {
    return assay.false_positive == 0 && assay.false_negative == 0 &&
           !rounds[number + 1].is_fixed_scheme;
  }
  return ct[pool] <= assay.ct_at_lod - limits::kUnmissablePool;
}

/// A round in which nothing amplified has failed, if it also missed strong pools. It then explains
/// away no pool, however weak.
void distrust_dead_rounds(const TestRounds& rounds, const Assay& assay,
                          std::vector<LeftPool>& found) {
  for (std::size_t number = 1; number < rounds.size(); ++number) {
    const TestRound& round = rounds[number];
    // A plate's positive retests without a Ct are the round before its others.
    const TestRound& before = rounds[number - 1];
    if (round.results.positive().any() || (before.is_retests() && before.results.ct().empty()))
      continue;
    std::vector<LeftPool*> tested;
    std::size_t missed = 0;
    for (LeftPool& left : found) {
      const auto is_in = [&](Index sample) {
        return history_of(sample, rounds, number, number + 1, assay).rounds != 0;
      };
      if (left.round >= number || std::none_of(left.suspects.begin(), left.suspects.end(), is_in))
        continue;
      tested.push_back(&left);
      const TestRound& own = rounds[left.round];
      if (is_unmissable(rounds, left.round, left.pool, assay)) missed += limits::kMissedByDeadRound;
      if (!own.results.ct().empty() && may_be_strong(own, left.pool, assay)) ++missed;
    }
    if (missed < limits::kMissedByDeadRound) continue;
    for (LeftPool* const left : tested) left->is_unmissable = true;
  }
}

}  // namespace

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
      LeftPool left{number, pool, is_unmissable(rounds, number, pool, assay), {}};
      const auto explains = [&](Index sample) {
        if (!open.test(sample)) return false;
        const History history = later(sample);
        return !left.is_unmissable || history.rounds == 0 ||
               (ct.empty()
                    ? history.positive != 0
                    : history.strongest <= ct_alone(round, pool, assay) + limits::kRetestScatter);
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
  distrust_dead_rounds(rounds, assay, found);
  return found;
}

}  // namespace poolsieve::detail
