#include "decoders/run.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "check.hpp"
#include "decoders/checks/pools.hpp"
#include "decoders/evidence.hpp"
#include "findings.hpp"

namespace poolsieve::detail {
namespace {

TestRound round_of(const Design& design, const Results& results, const Layout& layout) {
  check_results(design, results);
  layout.validate(design.n_pools());
  auto geometry = std::make_shared<const Geometry>(layout, design.n_pools());
  return {design, results, std::move(geometry)};
}

/// The round's design over all the samples of the run.
Design widened(const Round& round, std::size_t samples) {
  if (round.samples.size() != round.design.n_samples()) {
    fail("a later round must list the first design's number for each of its ",
         round.design.n_samples(), " samples, got ", round.samples.size());
  }
  check_indices("a later round's sample", round.samples, samples);
  Mask seen(samples);
  for (const Index sample : round.samples) {
    if (seen.test(sample)) fail("a later round lists sample ", sample, " twice");
    seen.set(sample);
  }
  std::vector<Indices> members(round.design.n_pools());
  for (Index pool = 0; pool < members.size(); ++pool) {
    round.design.samples_of(pool, members[pool]);
    for (Index& sample : members[pool]) sample = round.samples[sample];
  }
  return Design::from_pools(samples, members);
}

void check_retests(const RetestPlate& plate, std::size_t samples) {
  check_indices("an inconclusive sample", plate.inconclusive, samples);
  Mask seen(samples);
  for (const Retest& retest : plate.retests) {
    if (retest.sample >= samples) {
      fail("a retest's sample must be under ", samples, ", got ", retest.sample);
    }
    if (seen.test(retest.sample)) {
      fail("the retests list sample ", retest.sample, " twice; keep the result that counts");
    }
    seen.set(retest.sample);
    if (!retest.ct) continue;
    if (!retest.positive) fail("the retest of sample ", retest.sample, " is negative but has a Ct");
    require_positive("a retest's Ct", *retest.ct);
  }
  if (plate.cutoff && *plate.cutoff != HUGE_VAL)
    require_positive("the retests' cutoff", *plate.cutoff);
}

/// A round for the positives without a Ct, and one for the rest, if there are any.
TestRounds rounds_of(const RetestPlate& plate, const TestRound& first) {
  const std::size_t samples = first.design.n_samples();
  check_retests(plate, samples);
  std::optional<double> cutoff = plate.cutoff ? plate.cutoff : first.results.cutoff();
  if (cutoff == HUGE_VAL) cutoff.reset();
  std::vector<Indices> verdicts;
  std::vector<Indices> others;
  std::vector<double> ct;
  for (const Retest& retest : plate.retests) {
    const bool is_verdict = retest.positive && !retest.ct;
    (is_verdict ? verdicts : others).push_back({retest.sample});
    if (!is_verdict) ct.push_back(retest.ct.value_or(std::nan("")));
  }
  std::vector<std::uint8_t> missing(others.size());
  for (const Index sample : plate.inconclusive) others.push_back({sample});
  missing.resize(others.size(), 1);
  ct.resize(others.size(), std::nan(""));
  TestRounds rounds;
  if (!verdicts.empty()) {
    rounds.push_back({Design::from_pools(samples, verdicts),
                      Results::from_binary(std::vector<std::uint8_t>(verdicts.size(), 1)),
                      nullptr});
  }
  if (!others.empty()) {
    rounds.push_back(
        {Design::from_pools(samples, others), Results::from_ct(ct, cutoff, missing), nullptr});
  }
  return rounds;
}

void check_finding(Finding& finding, const Design& design) {
  check_indices("a finding's pool", finding.pools, design.n_pools());
  check_indices("a finding's sample", finding.samples, design.n_samples());
  sort_unique(finding.samples);
}

void add_findings(Run& run, std::vector<Finding> findings, const Design& design,
                  const Indices& samples, Index round) {
  for (Finding& finding : findings) {
    check_finding(finding, design);
    for (Index& sample : finding.samples) sample = samples.empty() ? sample : samples[sample];
    sort_unique(finding.samples);
    finding.round = round;
    run.findings.push_back(std::move(finding));
    run.finding_rounds.push_back(round);
  }
}

/// Adds a round after the first, less the results that the stops void.
void add_round(Run& run, TestRound round, const std::vector<Finding>& findings) {
  Indices voided;
  for (const Finding& finding : findings) {
    const Indices pools = voided_pools(round, finding);
    voided.insert(voided.end(), pools.begin(), pools.end());
  }
  Indices& failed = run.failed.emplace_back();
  for (const Index pool : voided) {
    if (round.results.positive().test(pool)) failed.push_back(pool);
  }
  round.results = without(round.results, voided);
  if (round.is_retests()) failed = round.results.missing().indices();
  run.rounds.push_back(std::move(round));
}

void add_retests(Run& run, const RetestPlate& plate, bool has_own_findings) {
  const Design design = run.rounds.front().design;
  std::vector<Finding> findings = plate.findings;
  for (Finding& finding : findings) {
    finding.pools.clear();
    check_finding(finding, design);
  }
  for (TestRound& round : rounds_of(plate, run.rounds.front()))
    add_round(run, std::move(round), findings);
  if (!has_own_findings) return;
  Indices samples = plate.inconclusive;
  for (const Retest& retest : plate.retests) samples.push_back(retest.sample);
  sort_unique(samples);
  for (Finding& finding : findings) {
    if (finding.severity == Severity::kStop && finding.samples.empty()) finding.samples = samples;
    finding.round = 0;
    run.findings.push_back(std::move(finding));
    run.finding_rounds.push_back(run.bench.rounds.size() + 1);
  }
}

}  // namespace

Indices voided_pools(const TestRound& round, const Finding& stop) {
  if (stop.severity != Severity::kStop) return {};
  Indices pools = stop.pools;
  Indices own;
  for (const Index sample : stop.samples) {
    round.design.pools_of(sample, own);
    if (stop.pools.empty()) pools.insert(pools.end(), own.begin(), own.end());
  }
  if (stop.pools.empty() && stop.samples.empty()) {
    pools.resize(round.design.n_pools());
    std::iota(pools.begin(), pools.end(), 0);
  }
  const auto stands = [&](Index pool) {
    return round.results.positive().test(pool) ? !stop.holds_positives : !stop.holds_negatives;
  };
  pools.erase(std::remove_if(pools.begin(), pools.end(), stands), pools.end());
  return pools;
}

Run::Run(const Design& design, const Results& results, const Bench& given,
         const std::optional<Assay>& stated)
    : bench(given), assay(stated.value_or(Assay{})), failed(1) {
  assay.validate();
  check_indices("an excluded sample", bench.exclude, design.n_samples());
  rounds.push_back(round_of(design, results, bench.layout));
  add_findings(*this, bench.findings, design, {}, 0);
  for (const Round& round : bench.rounds) {
    const auto before = static_cast<std::ptrdiff_t>(findings.size());
    TestRound later = round_of(widened(round, design.n_samples()), round.results, round.layout);
    later.is_fixed_scheme = round.is_fixed_scheme;
    add_findings(*this, round.findings, round.design, round.samples,
                 static_cast<Index>(rounds.size()));
    add_round(*this, std::move(later), {findings.begin() + before, findings.end()});
  }
  for (Finding finding : bench.suspected) {
    if (finding.round >= rounds.size() || !is_mishap(finding)) continue;
    check_finding(finding, rounds[finding.round].design);
  }
  if (!bench.retests.empty() || !bench.inconclusive.empty()) {
    RetestPlate plate{bench.retests, bench.inconclusive};
    for (const Finding& finding : bench.findings) {
      if (!finding.samples.empty()) plate.findings.push_back(finding);
    }
    add_retests(*this, plate, false);
  }
  for (const RetestPlate& plate : bench.retest_plates) add_retests(*this, plate, true);

  n_given = findings.size();
  for (Index number = 0; number <= bench.rounds.size(); ++number) {
    const Indices pools = inhibited_pools(rounds[number]);
    if (pools.empty()) continue;
    rounds[number].results = without(rounds[number].results, pools);
    add_findings(*this, {{code::kInhibited, Severity::kCheck, {}, pools}}, rounds[number].design,
                 {}, number);
  }
}

}  // namespace poolsieve::detail
