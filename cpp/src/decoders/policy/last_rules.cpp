#include "decoders/policy/last_rules.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "decoders/checks/pools.hpp"
#include "decoders/evidence.hpp"
#include "findings.hpp"

namespace poolsieve::detail {

void hold_for_pools_left(Ledger& book) {
  if (book.rounds.size() == 1) return;
  Mask open(book.calls.size());
  for (Index sample = 0; sample < book.calls.size(); ++sample) {
    if (book.calls[sample] != Call::kNegative) open.set(sample);
  }
  const auto& accept = book.run.bench.accept;
  const bool is_accepted = std::count(accept.begin(), accept.end(), code::kLeftUnexplained) != 0;
  std::map<std::pair<Index, Severity>, Finding> findings;
  for (const LeftPool& left : pools_left_unexplained(book.rounds, open, book.run.assay)) {
    const bool is_strong = may_be_strong(book.rounds[left.round], left.pool, book.run.assay);
    Severity severity = is_strong && !left.is_unmissable ? Severity::kCheck : Severity::kNote;
    Indices held;
    for (const Index sample : left.suspects) {
      const History later = book.history(sample, left.round + 1);
      if (!left.is_unmissable || (later.is_tested_alone() && later.rounds > 1)) continue;
      if (book.calls[sample] == Call::kPositive && later.positive_alone != 0) {
        severity = std::max(severity, Severity::kCheck);
      } else if (is_accepted && later.is_tested_alone()) {
        severity = std::max(severity, Severity::kCheck);
        book.accepted = {code::kLeftUnexplained};
      } else {
        severity = Severity::kStop;
        held.push_back(sample);
        book.calls[sample] = Call::kRetest;
      }
    }
    Finding& finding = findings[{left.round, severity}];
    finding.pools.push_back(left.pool);
    const Indices& named = held.empty() ? left.suspects : held;
    finding.samples.insert(finding.samples.end(), named.begin(), named.end());
    book.needs_own_result.insert(book.needs_own_result.end(), held.begin(), held.end());
  }
  for (auto& [key, finding] : findings) {
    finding.code = code::kLeftUnexplained;
    std::tie(finding.round, finding.severity) = key;
    finding.holds_negatives = finding.severity == Severity::kStop;
    sort_unique(finding.samples);
    book.entries.push_back({std::move(finding), book.stage, false});
  }
}

void leave_out_excluded(Ledger& book) {
  Finding untested{code::kNotTested, Severity::kNote};
  Indices suspects;
  for (const Index sample : book.run.bench.exclude) {
    if (book.own.count(sample) != 0 || book.calls[sample] == Call::kNotTested) continue;
    if (book.pooled[sample] != Call::kNegative) suspects.push_back(sample);
    untested.samples.push_back(sample);
    book.calls[sample] = Call::kNotTested;
  }
  sort_unique(untested.samples);
  sort_unique(suspects);
  const TestRound& first = book.run.rounds.front();
  Finding suspect{code::kUntestedSuspect};
  suspect.samples = samples_in(first.design, first.results.positive(), suspects);
  for (Finding* const finding : {&untested, &suspect}) {
    if (!finding->samples.empty()) book.entries.push_back({*finding, book.stage, false});
  }
}

void wait_for_confirmation(Ledger& book) {
  for (Index sample = 0; book.run.bench.confirm && sample < book.calls.size(); ++sample) {
    if (book.calls[sample] != Call::kPositive || book.history(sample, 0).positive_alone != 0)
      continue;
    book.calls[sample] = Call::kRetest;
    book.needs_own_result.push_back(sample);
  }
}

}  // namespace poolsieve::detail
