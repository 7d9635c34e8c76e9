#include "decoders/policy/weighing.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <string_view>
#include <utility>

#include "decoders/evidence.hpp"
#include "decoders/model/leaks.hpp"
#include "decoders/model/readings.hpp"
#include "findings.hpp"

namespace poolsieve::detail {
namespace {

using bayes::Case;
using bayes::Opinion;

constexpr double kCredible = 0.04;
constexpr double kGlance = 0.1;    // The effort of a first look at another reading.
constexpr double kStranded = -8;   // The log chance of a positive well that holds no pool.
constexpr std::size_t kLooks = 3;  // The most turnings that are decoded, and the most swaps.
constexpr double kSurest = 0.95;   // The probability of a sample that a stop holds back.
constexpr double kMayHaveLeaked = 1e-4;

struct Mishap {
  OtherReading reading;
  Opinion opinion;
  double chance = 0;

  bool is_turning() const noexcept { return std::string_view(reading.code) != code::kSwapped; }
};

bool is_mishap(const Finding& finding) {
  return finding.code == code::kRotated || finding.code == code::kTransposed ||
         finding.code == code::kSwapped || finding.code == code::kCarryOver;
}

/// The readings that explain more pools than the plate as read does. If some `odd` pools fit badly
/// as read, then also those that explain as many.
std::vector<OtherReading> promising(const Case& plate_case, const Results& results,
                                    const Indices& uncovered, const Indices& odd, bool swaps) {
  std::vector<OtherReading> readings;
  if (uncovered.empty() && odd.size() < 2) return readings;
  const auto keep = [&](std::vector<OtherReading> found) {
    const std::size_t most = readings.size() + kLooks;
    for (OtherReading& reading : found) {
      const bool helps = reading.unexplained + (odd.size() < 2 ? 1 : 0) <= uncovered.size();
      if (!helps || 8 * reading.stranded > results.positive().count()) continue;
      if (readings.size() < most) readings.push_back(std::move(reading));
    }
  };
  const Design& design = plate_case.design;
  std::vector<OtherReading> turned;
  for (const Orientation how : {Orientation::kRotated, Orientation::kTransposed}) {
    for (OtherReading& reading : turnings(design, results, plate_case.geometry, how, uncovered)) {
      turned.push_back(std::move(reading));
    }
  }
  best_first(turned);
  keep(std::move(turned));
  if (!swaps) return readings;
  Indices either;
  std::set_union(uncovered.begin(), uncovered.end(), odd.begin(), odd.end(),
                 std::back_inserter(either));
  keep(swappings(design, results, plate_case.geometry, either));
  return readings;
}

/// Those that another target showed, which are as likely as not before this one is read.
std::vector<OtherReading> suspected(const Case& plate_case, const Results& results) {
  std::vector<OtherReading> readings;
  for (const Finding& finding : plate_case.bench.suspected) {
    if (finding.code == code::kSwapped && finding.pools.size() == 2) {
      readings.push_back(swapping(plate_case.design, results, finding.pools[0], finding.pools[1]));
    } else if (finding.code == code::kRotated || finding.code == code::kTransposed) {
      const auto how =
          finding.code == code::kRotated ? Orientation::kRotated : Orientation::kTransposed;
      auto ways = turnings(plate_case.design, results, plate_case.geometry, how, finding.pools);
      const auto there = [&](const OtherReading& way) { return way.pools == finding.pools; };
      const auto best = std::find_if(ways.begin(), ways.end(), there);
      if (ways.empty()) continue;
      readings.push_back(std::move(best == ways.end() ? ways.front() : *best));
    } else {
      continue;
    }
    readings.back().prior = finding.severity == Severity::kStop ? 0.6 : kCredible;
  }
  return readings;
}

/// The credible mishaps, the likeliest first.
std::vector<Mishap> weigh(const Case& plate_case, const Results& results, const Opinion& as_read) {
  Indices odd;
  for (Index pool = 0; pool < results.n_pools(); ++pool) {
    if (as_read.faults[pool] + as_read.late[pool] > 0.5) odd.push_back(pool);
  }
  // Late wells are so common that explaining a few cannot make up for a mishap's rarity.
  if (std::accumulate(as_read.faults.begin(), as_read.faults.end(), 0.0) < 0.7) odd.clear();
  const Indices uncovered = uncovered_pools(plate_case.design, results);
  std::vector<Mishap> mishaps;
  std::vector<double> odds{0};
  for (OtherReading& reading : promising(plate_case, results, uncovered, odd, !odd.empty())) {
    const Results other = reread(results, reading.read_as);
    const auto log_odds = [&](const Opinion& opinion) {
      return std::log(reading.prior) + kStranded * static_cast<double>(reading.stranded) +
             opinion.log_evidence - as_read.log_evidence;
    };
    if (log_odds(consider(plate_case, other, {}, kGlance)) < std::log(kCredible) - 2) continue;
    Opinion opinion = consider(plate_case, other, {});
    odds.push_back(log_odds(opinion));
    mishaps.push_back({std::move(reading), std::move(opinion)});
  }
  const double best = *std::max_element(odds.begin(), odds.end());
  double sum = 0;
  for (double& each : odds) sum += each = std::exp(each - best);
  for (std::size_t at = 0; at < mishaps.size(); ++at) mishaps[at].chance = odds[at + 1] / sum;

  for (OtherReading& reading : suspected(plate_case, results)) {
    const auto same = [&](const Mishap& each) { return each.reading.read_as == reading.read_as; };
    auto known = std::find_if(mishaps.begin(), mishaps.end(), same);
    if (known == mishaps.end()) {
      mishaps.push_back({reading, consider(plate_case, reread(results, reading.read_as), {})});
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

/// Makes a retest of each sample whose call the mishap would change, and names them in `finding`.
void take_in(const Mishap& mishap, const Opinion& as_read, const BayesOptions& options,
             Finding& finding, Calls& calls) {
  const Opinion& other = mishap.opinion;
  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (other.calls[sample] == as_read.calls[sample]) continue;
    const double chance = other.decoding.probabilities[sample];
    const bool matters =
        as_read.calls[sample] == Call::kPositive
            ? mishap.chance * (1 - chance) > (1 - options.positive_threshold) / 2
            : other.calls[sample] != Call::kNegative &&
                  (mishap.chance > 0.5 || mishap.chance * chance >= options.retest_threshold / 2);
    if (!matters) continue;
    calls[sample] = Call::kRetest;
    finding.samples.push_back(sample);
  }
}

std::vector<Finding> name_mishaps(const std::vector<Mishap>& mishaps, const Opinion& as_read,
                                  const BayesOptions& options, Calls& calls) {
  double turned = 0;
  for (const Mishap& mishap : mishaps) turned += mishap.is_turning() ? mishap.chance : 0;
  std::vector<Finding> findings;
  for (const Mishap& mishap : mishaps) {
    auto finding = std::find_if(findings.begin(), findings.end(), [&](const Finding& each) {
      return each.code == mishap.reading.code && each.pools == mishap.reading.pools;
    });
    if (finding == findings.end()) {
      // The likeliest turning stops the plate if one or another is more likely than not.
      const bool stop = mishap.is_turning() && std::exchange(turned, 0) > 0.5;
      findings.push_back({mishap.reading.code,
                          stop ? Severity::kStop : Severity::kCheck,
                          {},
                          mishap.reading.pools,
                          {},
                          stop,
                          stop});
      finding = findings.end() - 1;
    }
    take_in(mishap, as_read, options, *finding, calls);
  }
  for (Finding& finding : findings) {
    if (finding.severity == Severity::kStop) finding.samples.clear();
    sort_unique(finding.samples);
  }
  return findings;
}

/// Lists the samples that each finding names, and holds back what each stop does.
void apply_findings(const Design& design, const Results& results, Decoding& decoding,
                    Calls& calls) {
  for (Finding& finding : decoding.findings) {
    if (finding.code == code::kCarryOver) {
      Indices members;
      for (const Index pool : finding.pools) {
        if (pool == static_cast<Index>(finding.figures[0])) continue;
        design.samples_of(pool, members);
        std::copy_if(members.begin(), members.end(), std::back_inserter(finding.samples),
                     [&](Index sample) { return calls[sample] == Call::kRetest; });
      }
      sort_unique(finding.samples);
    }
    for (const Index sample : finding.samples) {
      const bool doubted = finding.code == code::kNotConverged || calls[sample] == Call::kNegative;
      if (doubted) calls[sample] = Call::kRetest;
    }
    // The pools of a finding on background are where it shows, not all that it puts in doubt.
    Indices shown = is_mishap(finding) ? Indices{} : std::exchange(finding.pools, {});
    hold_back(design, finding, calls);
    if (!shown.empty()) finding.pools = std::move(shown);
    if (finding.severity != Severity::kStop) continue;
    // If the design may not describe the plate, half of the belief goes to "any sample, equally".
    const double any = std::min(static_cast<double>(results.positive().count()) /
                                    static_cast<double>(design.n_memberships() + 1),
                                0.5);
    for (const Index sample : finding.samples) {
      double& chance = decoding.probabilities[sample];
      chance = finding.holds_negatives && !is_mishap(finding) ? (chance + any) / 2
                                                              : std::min(chance, kSurest);
    }
  }
}

/// Whether a count of the pools alone points to a mishap, or to Cts that no sample explains.
bool looks_wrong(const Case& plate_case, const Results& results) {
  const Design& design = plate_case.design;
  const std::vector<Leak> leaks = possible_leaks(results, plate_case.geometry, {});
  const auto is_likely = [](const Leak& leak) { return leak.density > kMayHaveLeaked; };
  if (std::any_of(leaks.begin(), leaks.end(), is_likely)) return true;
  const Indices uncovered = uncovered_pools(design, results);
  if (uncovered.size() < 2) return false;
  // With dozens of pools to a sample, one weak positive leaves most of them uncovered.
  const bool is_light = design.n_memberships() <= 16 * design.n_samples();
  if (is_light && !leaks.empty() &&
      uncovered.size() >= std::max<std::size_t>(4, leaks.size() / 2)) {
    return true;
  }
  const auto readings = promising(plate_case, results, uncovered, {}, is_light);
  return std::any_of(readings.begin(), readings.end(), [&](const OtherReading& reading) {
    return 2 * reading.unexplained < uncovered.size();
  });
}

}  // namespace

Decoding weigh_readings(const Case& plate_case, const Results& results) {
  Opinion as_read = consider(plate_case, results, {});
  const std::vector<Mishap> mishaps = weigh(plate_case, results, as_read);
  Calls calls = as_read.calls;
  std::vector<Finding> findings = name_mishaps(mishaps, as_read, plate_case.options, calls);
  Decoding decoding = std::move(as_read.decoding);

  double total = 0;
  for (const Mishap& mishap : mishaps) total += mishap.chance;
  if (total > 0) {
    for (double& chance : decoding.probabilities) chance *= std::max(1 - total, 0.0);
  }
  for (const Mishap& mishap : mishaps) {
    for (Index sample = 0; sample < calls.size(); ++sample) {
      decoding.probabilities[sample] +=
          mishap.chance / std::max(total, 1.0) * mishap.opinion.decoding.probabilities[sample];
    }
  }
  // A fit is bad only if it is so under the likeliest reading.
  const auto is_on_fit = [](const Finding& finding) {
    return finding.code == code::kBadFit || finding.code == code::kCtScatter ||
           finding.code == code::kEarlyBackground;
  };
  const std::vector<Finding>& likeliest =
      total > 0.5 ? mishaps.front().opinion.decoding.findings : decoding.findings;
  std::copy_if(likeliest.begin(), likeliest.end(), std::back_inserter(findings), is_on_fit);
  std::remove_copy_if(decoding.findings.begin(), decoding.findings.end(),
                      std::back_inserter(findings), is_on_fit);
  if (!findings.empty() && is_mishap(findings.front()) &&
      findings.front().severity == Severity::kStop) {
    // What else is wrong with the plate as read follows from its being turned.
    const auto follows = [](const Finding& finding) {
      return finding.code == code::kNotConverged || finding.code == code::kTooManyPositives ||
             finding.code == code::kCarryOver;
    };
    findings.erase(std::remove_if(findings.begin(), findings.end(), follows), findings.end());
  }
  decoding.findings = std::move(findings);
  apply_findings(plate_case.design, results, decoding, calls);
  store(calls, decoding);
  return decoding;
}

void take_second_opinion(const Design& design, const Results& results, const Bench& bench,
                         const Poll& poll, Decoding& decoding) {
  const BayesOptions options;
  const Case plate_case(design, bench, options, poll);
  if (bench.suspected.empty() && !looks_wrong(plate_case, results)) return;

  Decoding second = weigh_readings(plate_case, results);
  const Calls own = calls_of(design, decoding);
  const Calls others = calls_of(design, second);
  Calls calls = own;
  adopt_warnings(decoding);
  for (Finding& finding : second.findings) {
    if (!is_mishap(finding) && !(finding.code == code::kBadFit && finding.holds_negatives))
      continue;
    Mask there(design.n_pools());
    for (const Index pool : finding.pools) there.set(pool);
    for (const Index sample : samples_in(design, there, decoding.positive)) {
      if (others[sample] != Call::kPositive) finding.samples.push_back(sample);
    }
    for (const Indices* const listed : {&second.positive, &second.retest}) {
      for (const Index sample : samples_in(design, there, *listed)) {
        if (own[sample] == Call::kNegative) finding.samples.push_back(sample);
      }
    }
    sort_unique(finding.samples);
    for (const Index sample : finding.samples) calls[sample] = Call::kRetest;
    decoding.findings.push_back(std::move(finding));
  }
  store(calls, decoding);
  word_findings(decoding);
}

}  // namespace poolsieve::detail
