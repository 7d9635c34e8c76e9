#include "decoders/model/history.hpp"

#include <algorithm>

namespace poolsieve::detail {

double ct_alone(const TestRound& round, Index pool, const Assay& assay) {
  return round.results.ct()[pool] - assay.ct_slope * std::log10(round.design.pool_sizes()[pool]);
}

History history_of(Index sample, const TestRounds& rounds, std::size_t first, std::size_t last,
                   const Assay& assay) {
  History history;
  Indices pools;
  for (std::size_t number = first; number < last; ++number) {
    const TestRound& round = rounds[number];
    if (round.design.weights()[sample] == 0) continue;
    const std::size_t before = history.positive + history.negative;
    round.design.pools_of(sample, pools);
    for (const Index pool : pools) {
      const std::size_t alone = round.design.pool_sizes()[pool] == 1 ? 1 : 0;
      if (round.results.negative().test(pool)) {
        ++history.negative;
        history.negative_alone += alone;
      } else if (round.results.positive().test(pool)) {
        ++history.positive;
        history.positive_alone += alone;
        const double ct = round.results.ct().empty() ? -HUGE_VAL : ct_alone(round, pool, assay);
        history.strongest = std::min(history.strongest, ct);
        if (alone != 0 && std::isfinite(ct)) history.own_ct = std::min(history.own_ct, ct);
      }
    }
    history.rounds += history.positive + history.negative != before ? 1 : 0;
  }
  return history;
}

}  // namespace poolsieve::detail
