#include "decoders/policy/calls.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "check.hpp"
#include "decoders/evidence.hpp"
#include "findings.hpp"

namespace poolsieve::detail {
namespace {

void check_indices(const char* name, const Indices& indices, std::size_t count) {
  for (const Index index : indices) {
    if (index >= count) fail(name, " must be under ", count, ", got ", index);
  }
}

bool holds(const Finding& finding, Call call) {
  return finding.severity == Severity::kStop &&
         ((call == Call::kPositive && finding.holds_positives) ||
          (call == Call::kNegative && finding.holds_negatives));
}

/// Checked and sorted by sample, with those past the results' cutoff made negative.
void tidy_retests(const Design& design, const Results& results, std::vector<Retest>& retests) {
  std::sort(retests.begin(), retests.end(),
            [](const Retest& a, const Retest& b) { return a.sample < b.sample; });
  for (std::size_t at = 0; at < retests.size(); ++at) {
    Retest& retest = retests[at];
    if (retest.sample >= design.n_samples()) {
      fail("a retest's sample must be under ", design.n_samples(), ", got ", retest.sample);
    }
    if (at > 0 && retests[at - 1].sample == retest.sample) {
      fail("the retests list sample ", retest.sample, " twice; keep the result that counts");
    }
    if (!retest.ct) continue;
    if (!retest.positive) fail("the retest of sample ", retest.sample, " is negative but has a Ct");
    require_positive("a retest's Ct", *retest.ct);
    if (*retest.ct > results.cutoff().value_or(*retest.ct)) retest = {retest.sample, false};
  }
}

void report(Decoding& decoding, const char* name, Severity severity, Indices samples) {
  if (!samples.empty()) decoding.findings.push_back({name, severity, {}, {}, std::move(samples)});
}

/// Reports the positive pools whose suspects all had a negative retest.
void report_emptied(const Design& design, const Results& results, const Calls& calls,
                    const Indices& cleared, Decoding& decoding) {
  Finding finding{code::kLeftUnexplained};
  Indices pools;
  Indices members;
  for (const Index sample : cleared) {
    design.pools_of(sample, pools);
    for (const Index pool : pools) {
      if (!results.positive().test(pool)) continue;
      design.samples_of(pool, members);
      const auto negative = [&](Index member) { return calls[member] == Call::kNegative; };
      if (!std::all_of(members.begin(), members.end(), negative)) continue;
      finding.pools.push_back(pool);
      finding.samples.push_back(sample);
    }
  }
  sort_unique(finding.pools);
  sort_unique(finding.samples);
  if (!finding.pools.empty()) decoding.findings.push_back(std::move(finding));
}

/// `pooled` has the calls before any stop of the bench.
void take_retests(const Design& design, const Results& results, const Bench& bench,
                  const Calls& pooled, Calls& calls, Mask& support, Decoding& decoding) {
  decoding.overturned.clear();
  Indices cleared;
  for (const Retest& retest : bench.retests) {
    const Call before = pooled[retest.sample];
    if (before == (retest.positive ? Call::kNegative : Call::kPositive)) {
      decoding.overturned.push_back(retest.sample);
    }
    if (!retest.positive && before != Call::kNegative) cleared.push_back(retest.sample);
    calls[retest.sample] = retest.positive ? Call::kPositive : Call::kNegative;
    retest.positive ? support.set(retest.sample) : support.reset(retest.sample);
  }
  Indices open;
  for (const Index sample : bench.inconclusive) {
    if (calls[sample] == Call::kNegative) calls[sample] = Call::kRetest;
    if (calls[sample] == Call::kRetest) open.push_back(sample);
  }
  report(decoding, code::kContradicts, Severity::kCheck, decoding.overturned);
  report(decoding, code::kInconclusive, Severity::kCheck, open);
  report_emptied(design, results, calls, cleared, decoding);
}

void take_exclusions(const Design& design, const Results& results, const Indices& exclude,
                     const Calls& pooled, Calls& calls, Mask& support, Decoding& decoding) {
  Indices suspects;
  for (const Index sample : exclude) {
    if (pooled[sample] != Call::kNegative) suspects.push_back(sample);
    calls[sample] = Call::kNotTested;
    support.reset(sample);
    if (!decoding.probabilities.empty()) decoding.probabilities[sample] = std::nan("");
  }
  report(decoding, code::kNotTested, Severity::kNote, exclude);
  report(decoding, code::kUntestedSuspect, Severity::kCheck,
         samples_in(design, results.positive(), suspects));
}

/// A decoder's finding that only asks for retests is over when each of its samples has an answer.
void drop_answered(const Calls& calls, std::vector<Finding>& findings) {
  const auto over = [&](const Finding& finding) {
    const bool asks = finding.code == code::kNoReadablePool ||
                      finding.code == code::kNotConverged ||
                      finding.code == code::kTooManyPositives;
    const auto open = [&](Index sample) { return calls[sample] == Call::kRetest; };
    return finding.code == code::kUnexplainedPool ||
           (asks && !finding.samples.empty() &&
            std::none_of(finding.samples.begin(), finding.samples.end(), open));
  };
  findings.erase(std::remove_if(findings.begin(), findings.end(), over), findings.end());
}

}  // namespace

void sort_unique(Indices& indices) {
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

Calls calls_of(const Design& design, const Decoding& decoding) {
  Calls calls(design.n_samples(), Call::kNegative);
  for (const auto& [samples, call] :
       {std::pair(&decoding.retest, Call::kRetest), std::pair(&decoding.positive, Call::kPositive),
        std::pair(&decoding.not_tested, Call::kNotTested)}) {
    check_indices("a called sample", *samples, calls.size());
    for (const Index sample : *samples) calls[sample] = call;
  }
  return calls;
}

void store(const Calls& calls, Decoding& decoding) {
  decoding.positive.clear();
  decoding.retest.clear();
  decoding.not_tested.clear();
  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (calls[sample] == Call::kNegative) continue;
    if (calls[sample] == Call::kPositive) decoding.positive.push_back(sample);
    if (calls[sample] == Call::kRetest) decoding.retest.push_back(sample);
    if (calls[sample] == Call::kNotTested) decoding.not_tested.push_back(sample);
  }
}

void hold_back(const Design& design, Finding& finding, Calls& calls) {
  if (finding.severity != Severity::kStop) return;
  Indices scope = finding.samples;
  if (scope.empty()) {
    Mask pools(design.n_pools());
    for (const Index pool : finding.pools) pools.set(pool);
    const Counts within = design.count_pools(pools);
    for (Index sample = 0; sample < calls.size(); ++sample) {
      if (!finding.pools.empty() && within[sample] == 0) continue;
      const bool whole = finding.holds_positives && finding.holds_negatives;
      if (whole || holds(finding, calls[sample])) scope.push_back(sample);
    }
    finding.samples = scope;
  }
  for (const Index sample : scope) {
    if (holds(finding, calls[sample])) calls[sample] = Call::kRetest;
  }
}

Bench tidy_bench(const Design& design, const Results& results, Bench bench) {
  check_results(design, results);
  bench.layout.validate(design.n_pools());
  check_indices("an inconclusive sample", bench.inconclusive, design.n_samples());
  check_indices("an excluded sample", bench.exclude, design.n_samples());
  for (std::vector<Finding>* const findings : {&bench.findings, &bench.suspected}) {
    for (Finding& finding : *findings) {
      check_indices("a finding's pool", finding.pools, design.n_pools());
      check_indices("a finding's sample", finding.samples, design.n_samples());
      sort_unique(finding.samples);
    }
  }
  tidy_retests(design, results, bench.retests);

  std::vector<Retest> valid;
  Indices decided;
  for (const Retest& retest : bench.retests) {
    const auto voids = [&](const Finding& finding) {
      return holds(finding, retest.positive ? Call::kPositive : Call::kNegative) &&
             std::binary_search(finding.samples.begin(), finding.samples.end(), retest.sample);
    };
    if (std::any_of(bench.findings.begin(), bench.findings.end(), voids)) {
      bench.inconclusive.push_back(retest.sample);
    } else {
      valid.push_back(retest);
      decided.push_back(retest.sample);
    }
  }
  bench.retests = std::move(valid);
  const auto leave_out = [](Indices& samples, const Indices& others) {
    sort_unique(samples);
    Indices kept;
    std::set_difference(samples.begin(), samples.end(), others.begin(), others.end(),
                        std::back_inserter(kept));
    samples = std::move(kept);
  };
  leave_out(bench.exclude, decided);
  leave_out(bench.inconclusive, decided);
  leave_out(bench.inconclusive, bench.exclude);
  return bench;
}

Decoding conclude(const Design& design, const Results& results, Decoding decoding,
                  const Bench& bench) {
  adopt_warnings(decoding);
  const Calls pooled = calls_of(design, decoding);
  Calls calls = pooled;
  std::vector<Finding> given = bench.findings;
  for (Finding& finding : given) hold_back(design, finding, calls);

  check_indices("a sample of the support", decoding.support, design.n_samples());
  Mask support(design.n_samples());
  for (const Index sample : decoding.support) support.set(sample);
  take_retests(design, results, bench, pooled, calls, support, decoding);
  decoding.unexplained_pools = pools_with_none(design, results, support.indices()).indices();
  take_exclusions(design, results, bench.exclude, pooled, calls, support, decoding);
  decoding.support = support.indices();
  store(calls, decoding);

  drop_answered(calls, decoding.findings);
  if (!decoding.unexplained_pools.empty()) {
    decoding.findings.push_back(
        {code::kUnexplainedPool, Severity::kCheck, {}, decoding.unexplained_pools});
  }
  decoding.findings.insert(decoding.findings.begin(), given.begin(), given.end());
  word_findings(decoding);
  return decoding;
}

}  // namespace poolsieve::detail
