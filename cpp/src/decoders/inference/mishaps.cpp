#include "decoders/inference/mishaps.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "decoders/evidence.hpp"
#include "findings.hpp"

namespace poolsieve::detail::bayes {
namespace {

constexpr double kCredible = 0.04;       // The chance from which a mishap is reported.
constexpr double kShownElsewhere = 0.6;  // The chance of one that stopped another target's plate.
constexpr double kFirstLook = 0.1;       // The effort of a first look at another reading...
constexpr double kFirstLookError = 2;    // ...and the error of its log evidence.
constexpr double kStranded = -8;         // The log chance of a positive well that holds no pool.
constexpr std::size_t kLooks = 3;        // The most turnings that are decoded, and the most swaps.
// Late wells are so common that only other faults can make up for a mishap's rarity.
constexpr double kLeastFaults = 0.7;
constexpr double kSurestUnderStop = 0.95;
constexpr double kMayHaveLeaked = 1e-4;   // A leak's density, beside about 0.07 for a sample's Ct.
constexpr std::size_t kLightWeight = 16;  // With more pools, a weak positive lights just a few.

/// With one pool to a sample, every order of the wells fits as well as any other.
bool is_plain(const TestRound& round) {
  return DesignAccess::matrix(round.design).shape().max_weight <= 1;
}

/// The readings that explain more pools than the plate as read does. If some `odd` pools fit badly
/// as read, then also those that explain as many.
std::vector<OtherReading> promising(const TestRound& round, const Indices& uncovered,
                                    const Indices& odd, bool swaps) {
  std::vector<OtherReading> readings;
  if (uncovered.empty() && odd.size() < 2) return readings;
  const auto& [design, results, geometry, is_fixed_scheme] = round;
  const std::size_t lit = results.positive().count();
  const auto keep = [&](std::vector<OtherReading> found) {
    const std::size_t most = readings.size() + kLooks;
    for (OtherReading& reading : found) {
      const bool helps = reading.unexplained + (odd.size() < 2 ? 1 : 0) <= uncovered.size();
      if (!helps || 8 * reading.stranded > lit) continue;
      if (readings.size() < most) readings.push_back(std::move(reading));
    }
  };
  std::vector<OtherReading> turned;
  for (const Orientation how : {Orientation::kRotated, Orientation::kTransposed}) {
    for (OtherReading& reading : turnings(design, results, *geometry, how, uncovered)) {
      turned.push_back(std::move(reading));
    }
  }
  best_first(turned);
  keep(std::move(turned));
  if (!swaps) return readings;
  Indices either;
  std::set_union(uncovered.begin(), uncovered.end(), odd.begin(), odd.end(),
                 std::back_inserter(either));
  keep(swappings(design, results, *geometry, either));
  return readings;
}

/// Those that another target showed.
std::vector<OtherReading> suspected(const Task& task, const TestRounds& rounds) {
  const auto& [design, results, geometry, is_fixed_scheme] = rounds.back();
  std::vector<OtherReading> readings;
  for (const Finding& finding : task.suspected) {
    if (finding.round + 1 != rounds.size()) continue;
    if (finding.code == code::kSwapped && finding.pools.size() == 2) {
      readings.push_back(swapping(design, results, finding.pools[0], finding.pools[1]));
    } else if (finding.code == code::kRotated || finding.code == code::kTransposed) {
      const auto how =
          finding.code == code::kRotated ? Orientation::kRotated : Orientation::kTransposed;
      auto ways = turnings(design, results, *geometry, how, finding.pools);
      const auto there = [&](const OtherReading& way) { return way.pools == finding.pools; };
      const auto best = std::find_if(ways.begin(), ways.end(), there);
      if (ways.empty()) continue;
      readings.push_back(std::move(best == ways.end() ? ways.front() : *best));
    } else {
      continue;
    }
    readings.back().prior = finding.severity == Severity::kStop ? kShownElsewhere : kCredible;
  }
  return readings;
}

/// The pools of a round that its samples probably did not give, if there are faults enough.
Indices odd_pools(const Inference& inference, std::size_t round) {
  Indices odd;
  double sum = 0;
  for (Index number = 0; number < inference.plate.pools().size(); ++number) {
    const Pool& pool = inference.plate.pools()[number];
    if (pool.round != round || pool.origin == kNoPool) continue;
    const Faults& faults = inference.posterior.faults[number];
    const float wrong = faults.stray + faults.dropout + faults.outlier;
    sum += wrong;
    if (wrong + (faults.late + faults.leak) > 0.5) odd.push_back(pool.origin);
  }
  std::sort(odd.begin(), odd.end());
  return sum < kLeastFaults ? Indices{} : odd;
}

}  // namespace

std::vector<Mishap> credible_mishaps(const Task& task, const TestRounds& rounds,
                                     const Inference& as_read) {
  const TestRound& round = rounds.back();
  const auto infer = [&](const OtherReading& reading, double effort) {
    TestRounds other = rounds;
    other.back().results = reread(round.results, reading.read_as);
    return Inference(task, other, effort);
  };
  const bool can_tell = rounds.size() > 1 || !is_plain(round);
  const Indices odd = can_tell ? odd_pools(as_read, rounds.size() - 1) : Indices{};
  const Indices uncovered = uncovered_pools(round.design, round.results);
  std::vector<Mishap> mishaps;
  std::vector<double> odds{0};
  for (OtherReading& reading : promising(round, uncovered, odd, !odd.empty())) {
    const auto log_odds = [&](const Inference& other) {
      return std::log(reading.prior) + kStranded * static_cast<double>(reading.stranded) +
             other.posterior.log_evidence - as_read.posterior.log_evidence;
    };
    if (log_odds(infer(reading, kFirstLook)) < std::log(kCredible) - kFirstLookError) continue;
    Inference other = infer(reading, 1);
    odds.push_back(log_odds(other));
    mishaps.push_back({std::move(reading), std::move(other)});
  }
  const double best = *std::max_element(odds.begin(), odds.end());
  double sum = 0;
  for (double& each : odds) sum += each = std::exp(each - best);
  for (std::size_t at = 0; at < mishaps.size(); ++at) mishaps[at].chance = odds[at + 1] / sum;

  for (OtherReading& reading : suspected(task, rounds)) {
    const auto same = [&](const Mishap& each) { return each.reading.read_as == reading.read_as; };
    auto known = std::find_if(mishaps.begin(), mishaps.end(), same);
    if (known == mishaps.end()) {
      mishaps.push_back({reading, infer(reading, 1)});
      known = mishaps.end() - 1;
    }
    known->chance = std::max(known->chance, reading.prior);
  }
  const auto unlikely = [](const Mishap& mishap) { return mishap.chance < kCredible; };
  mishaps.erase(std::remove_if(mishaps.begin(), mishaps.end(), unlikely), mishaps.end());
  std::stable_sort(mishaps.begin(), mishaps.end(),
                   [](const Mishap& a, const Mishap& b) { return a.chance > b.chance; });
  return mishaps;
}

void mix_in(const std::vector<Mishap>& mishaps, std::vector<double>& probabilities) {
  if (mishaps.empty()) return;
  double total = 0;
  for (const Mishap& mishap : mishaps) total += mishap.chance;
  for (double& chance : probabilities) chance *= std::max(1 - total, 0.0);
  for (const Mishap& mishap : mishaps) {
    for (std::size_t sample = 0; sample < probabilities.size(); ++sample) {
      probabilities[sample] +=
          mishap.chance / std::max(total, 1.0) * mishap.inference.posterior.positive[sample];
    }
  }
}

void allow_for_misfit(const TestRound& round, const std::vector<Finding>& checks,
                      std::vector<double>& probabilities) {
  // If the design may not be this plate's, half of the belief goes to "any sample, equally".
  const double any = std::min(static_cast<double>(round.results.positive().count()) /
                                  static_cast<double>(round.design.n_memberships() + 1),
                              0.5);
  for (const Finding& finding : checks) {
    if (finding.severity != Severity::kStop) continue;
    const bool is_local = is_mishap(finding);
    for (const Index sample : members_of(round.design, is_local ? finding.pools : Indices{})) {
      double& chance = probabilities[sample];
      chance = finding.holds_negatives && !is_local ? (chance + any) / 2
                                                    : std::min(chance, kSurestUnderStop);
    }
  }
}

bool looks_wrong(const TestRound& round) {
  if (is_plain(round)) return false;
  const std::vector<Leak> leaks = possible_leaks(round.results, *round.geometry, {});
  const auto is_likely = [](const Leak& leak) { return leak.density > kMayHaveLeaked; };
  if (std::any_of(leaks.begin(), leaks.end(), is_likely)) return true;
  const Indices uncovered = uncovered_pools(round.design, round.results);
  if (uncovered.size() < 2) return false;
  const bool is_light = round.design.n_memberships() <= kLightWeight * round.design.n_samples();
  if (is_light && !leaks.empty() &&
      uncovered.size() >= std::max<std::size_t>(4, leaks.size() / 2)) {
    return true;
  }
  const auto readings = promising(round, uncovered, {}, is_light);
  return std::any_of(readings.begin(), readings.end(), [&](const OtherReading& reading) {
    return 2 * reading.unexplained < uncovered.size();
  });
}

}  // namespace poolsieve::detail::bayes
