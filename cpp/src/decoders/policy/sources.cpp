#include "decoders/policy/sources.hpp"

#include <cmath>

#include "decoders/checks/pools.hpp"
#include "decoders/evidence.hpp"

namespace poolsieve::detail {
namespace {

// The summed chances of its listed members that account for a pool. Less will do against a missed
// transfer, since those members' retests show whether they did.
constexpr double kAccountedFor = 0.9;
constexpr double kAccountedForNow = 0.5;
constexpr double kSurelyAFault = 0.95;  // The chance of a named fault that holds nobody back.
constexpr double kTooWeak = 3;          // Cycles: such a sample gave an eighth of the pool's virus.

/// For each pool of a round, the expected number of listed samples that could have lit it.
std::vector<double> accounted(const TestRounds& rounds, std::size_t number, const Calls& calls,
                              const Proposal& proposal, const Assay& assay) {
  const TestRound& round = rounds[number];
  const std::vector<double>& loads = proposal.decoding.loads;
  const double least_share = std::pow(10, -kTooWeak / assay.ct_slope);
  std::vector<double> sums(round.design.n_pools());
  Indices pools;
  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (calls[sample] == Call::kNegative) continue;
    const bool is_sure = proposal.visible.empty() || calls[sample] == Call::kPositive;
    const bool has_load = !proposal.pools.empty() && !loads.empty() && loads[sample] > 0;
    round.design.pools_of(sample, pools);
    for (const Index pool : pools) {
      const bool is_too_weak = has_load && may_be_strong(round, pool, assay) &&
                               loads[sample] < least_share * proposal.pools[number][pool].load;
      if (!is_too_weak) sums[pool] += is_sure ? 1 : proposal.visible[sample];
    }
  }
  return sums;
}

}  // namespace

Indices possible_sources(const TestRounds& rounds, const Calls& calls, const Proposal& proposal,
                         const Assay& assay) {
  Indices sources;
  Indices members;
  for (std::size_t number = 0; number < rounds.size() && !rounds[number].is_retests(); ++number) {
    const TestRound& round = rounds[number];
    const std::vector<double> sums = accounted(rounds, number, calls, proposal, assay);
    for (const Index pool : round.results.positive().indices()) {
      if (sums[pool] >= kAccountedFor) continue;
      const bool is_fault =
          !proposal.pools.empty() && proposal.pools[number][pool].fault >= kSurelyAFault;
      const bool may_be_missed =
          sums[pool] < kAccountedForNow && !is_fault && may_be_strong(round, pool, assay);
      round.design.samples_of(pool, members);
      const Counts against = round.design.count_pools(round.results.negative(), members);
      for (std::size_t at = 0; at < members.size(); ++at) {
        const Index sample = members[at];
        if (calls[sample] != Call::kNegative || against[at] > (may_be_missed ? 1U : 0U)) continue;
        // With more pools, few members are left, and the probabilities can weigh each of them.
        const bool is_weighed = !proposal.pools.empty() && round.design.weights()[sample] > 2;
        if (against[at] != 0 && is_weighed && proposal.pools[number][pool].is_weak) continue;
        const History before = history_of(sample, rounds, 0, number, assay);
        if (before.negative_alone != 0 || (against[at] != 0 && before.negative != 0)) continue;
        if (history_of(sample, rounds, number + 1, rounds.size(), assay).negative != 0) continue;
        sources.push_back(sample);
      }
    }
  }
  sort_unique(sources);
  return sources;
}

}  // namespace poolsieve::detail
