#include "decoders/model/leaks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace poolsieve::detail {
namespace {

constexpr double kSplash = 0.03;     // The chance that some well of a plate splashes...
constexpr double kFading = 1.5;      // ...which falls by e for these cycles after its strongest.
constexpr double kSideways = 0.6;    // The chance that a splash reaches a well beside it...
constexpr double kDiagonal = 0.1;    // ...or one across a corner.
constexpr double kLag = 11;          // A leak reads this many cycles after its source...
constexpr double kLagScale = 1;      // ...on a logistic curve.
constexpr double kCtDensity = 0.07;  // Of a well that a sample lit.
constexpr double kLatestCt = 39;

/// What a splash would mean for one of the wells around its source.
struct Reach {
  Index pool = kNoPool;
  double density = 0;
  double earlier = 0;
  double support = 1;  ///< The factor by which this well's reading favours the splash.
};

Reach reach_of(const Results& results, double source_ct, Index pool, double chance,
               double lit_share) {
  if (pool == kNoPool || results.missing().test(pool)) return {};
  const bool lit = results.positive().test(pool);
  const double ct =
      lit ? results.ct()[pool] : std::min(results.cutoff().value_or(kLatestCt), kLatestCt);
  const double before = 1 / (1 + std::exp((source_ct + kLag - ct) / kLagScale));
  if (!lit) return {kNoPool, 0, 0, 1 - chance * before};
  const double density = chance * before * (1 - before) / kLagScale;
  return {pool, density, chance * before,
          1 - chance * before + density * (1 - lit_share) / (lit_share * kCtDensity)};
}

}  // namespace

// A splash reaches several wells at once. The model takes them one by one, each with the chance of
// the splash given the others' readings.
std::vector<Leak> possible_leaks(const Results& results, const Geometry& geometry,
                                 const Indices& splashed) {
  if (results.ct().empty()) return {};
  const Indices pools = results.positive().indices();
  std::vector<double> earliest(geometry.n_plates(), std::numeric_limits<double>::infinity());
  for (const Index pool : pools) {
    double& first = earliest[geometry.plate_of(pool)];
    first = std::min(first, results.ct()[pool]);
  }
  const auto strength = [&](Index pool) {
    return std::exp((earliest[geometry.plate_of(pool)] - results.ct()[pool]) / kFading);
  };
  std::vector<double> strengths(geometry.n_plates());
  for (const Index pool : pools) strengths[geometry.plate_of(pool)] += strength(pool);
  const double lit_share =
      static_cast<double>(pools.size()) / static_cast<double>(results.n_pools() + 1);

  std::vector<Leak> leaks(pools.size());
  std::vector<double> largest(pools.size());
  for (const Index source : pools) {
    const bool known = std::find(splashed.begin(), splashed.end(), source) != splashed.end();
    double odds = known ? 1 : kSplash * strength(source) / strengths[geometry.plate_of(source)];
    if (odds < kSplash / 1000) continue;
    std::array<Reach, 9> around;
    for (int at = 0; at < 9; ++at) {
      if (at == 4) continue;
      around[at] =
          reach_of(results, results.ct()[source], geometry.beside(source, at / 3 - 1, at % 3 - 1),
                   at % 2 == 0 ? kDiagonal : kSideways, lit_share);
      odds *= around[at].support;
    }
    for (const Reach& reach : around) {
      if (reach.pool == kNoPool) continue;
      const double chance = odds / (odds + reach.support);
      const auto at = std::lower_bound(pools.begin(), pools.end(), reach.pool) - pools.begin();
      Leak& leak = leaks[at];
      leak.density += chance * reach.density;
      leak.earlier += (1 - leak.earlier) * chance * reach.earlier;
      if (chance * reach.density > largest[at]) leak.source = source;
      largest[at] = std::max(largest[at], chance * reach.density);
    }
  }
  return leaks;
}

}  // namespace poolsieve::detail
