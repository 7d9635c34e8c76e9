// The answer and its findings, once the calls are set.
#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "decoders/evidence.hpp"
#include "decoders/policy/ledger.hpp"
#include "findings.hpp"

namespace poolsieve::detail {
namespace {

template <typename Predicate>
void keep_if(Indices& indices, const Predicate& keeps) {
  indices.erase(
      std::remove_if(indices.begin(), indices.end(), [&](Index each) { return !keeps(each); }),
      indices.end());
}

void write_calls(const Calls& calls, Decoding& decoding) {
  decoding.positive.clear();
  decoding.retest.clear();
  decoding.not_tested.clear();
  decoding.negative = Mask(calls.size());
  for (Index sample = 0; sample < calls.size(); ++sample) {
    const Call call = calls[sample];
    if (call == Call::kPositive || call == Call::kRetest) {
      (call == Call::kPositive ? decoding.positive : decoding.retest).push_back(sample);
      continue;
    }
    call == Call::kNegative ? decoding.negative.set(sample) : decoding.not_tested.push_back(sample);
    if (sample < decoding.loads.size()) decoding.loads[sample] = 0;
  }
  for (const Index sample : decoding.not_tested) {
    if (sample < decoding.probabilities.size()) decoding.probabilities[sample] = std::nan("");
  }
}

void write_own_results(const Run& run, const Ledger& book, Decoding& decoding) {
  Indices& alone = decoding.tested_alone = {};
  Indices members;
  const TestRound& first = book.rounds.front();
  for (Index pool = 0; pool < first.design.n_pools(); ++pool) {
    if (first.design.pool_sizes()[pool] != 1 || first.results.missing().test(pool)) continue;
    first.design.samples_of(pool, members);
    if (book.calls[members[0]] != Call::kNotTested) alone.push_back(members[0]);
  }
  decoding.overturned.clear();
  for (const auto& [sample, own] : book.own) {
    alone.push_back(sample);
    const bool is_positive = own.positive_alone != 0;
    const Call opposite = is_positive ? Call::kNegative : Call::kPositive;
    const bool disagrees =
        book.pooled[sample] == opposite || (is_positive && own.negative_alone != 0);
    if (disagrees) decoding.overturned.push_back(sample);
  }
  sort_unique(alone);
  decoding.measured_ct.clear();
  for (const Index sample : alone) {
    const double ct = history_of(sample, book.rounds, 0, book.rounds.size(), run.assay).own_ct;
    decoding.measured_ct.push_back(std::isfinite(ct) ? ct : std::nan(""));
  }
}

/// A decoder without probabilities sees only the first round. Where later rounds have ruled its
/// choice out, a member that is still listed takes its place.
void complete_support(const Ledger& book, Indices& support) {
  Mask chosen(book.calls.size());
  for (const Index sample : support) chosen.set(sample);
  Indices members;
  for (auto round = book.rounds.rbegin(); round != book.rounds.rend(); ++round) {
    for (const Index pool : round->results.positive().indices()) {
      round->design.samples_of(pool, members);
      if (std::any_of(members.begin(), members.end(),
                      [&](Index each) { return chosen.test(each); }))
        continue;
      keep_if(members, [&](Index each) {
        return book.calls[each] != Call::kNegative && book.own.count(each) == 0;
      });
      if (!members.empty()) chosen.set(members.front());
    }
  }
  support = chosen.indices();
}

void write_support(const Run& run, const Ledger& book, Decoding& decoding) {
  Indices& support = decoding.support;
  keep_if(support, [&](Index sample) {
    return book.calls[sample] != Call::kNegative && book.own.count(sample) == 0;
  });
  for (const auto& [sample, own] : book.own) {
    if (own.positive_alone != 0) support.push_back(sample);
  }
  sort_unique(support);
  if (decoding.probabilities.empty() && !run.bench.rounds.empty()) complete_support(book, support);
  decoding.later_unexplained_pools.clear();
  for (std::size_t number = 0; number <= run.bench.rounds.size(); ++number) {
    const TestRound& round = run.rounds[number];
    (number == 0 ? decoding.unexplained_pools : decoding.later_unexplained_pools.emplace_back()) =
        pools_with_none(round.design, round.results, support).indices();
  }
  keep_if(support, [&](Index sample) { return book.calls[sample] != Call::kNotTested; });
}

/// Whether a finding is about the retests that it causes, and so is over when they are settled.
bool asks_for_retests(const Run& run, const Ledger::Entry& entry, std::size_t place) {
  const Finding& finding = entry.finding;
  if (finding.severity == Severity::kStop) return true;
  if (place < run.findings.size()) return run.findings[place].samples.empty();
  return is_mishap(finding) || finding.code == code::kNotConverged ||
         finding.code == code::kTooManyPositives || finding.code == code::kNoNegativePool ||
         finding.code == code::kEarlyBackground;
}

/// A finding that later results have settled goes. The caller's own stay as notes, and so does the
/// explanation of a well.
std::vector<Finding> open_findings(const Run& run, Ledger& book, bool any_retest) {
  std::vector<Finding> findings;
  for (std::size_t place = 0; place < book.entries.size(); ++place) {
    Ledger::Entry& entry = book.entries[place];
    Finding& finding = entry.finding;
    const bool is_made_anew =
        finding.code == code::kUnexplainedPool || finding.code == code::kNoReadablePool;
    if (is_made_anew && !entry.is_given) continue;
    const bool has_later = entry.stage < book.stage || (entry.stage > run.bench.rounds.size() &&
                                                        run.bench.retest_plates.size() > 1);
    bool is_over = !entry.is_given && finding.severity == Severity::kStop && !any_retest;
    if (!finding.samples.empty() && asks_for_retests(run, entry, place)) {
      keep_if(finding.samples, [&](Index sample) {
        return book.calls[sample] == Call::kRetest &&
               (book.last_tested.empty() || book.last_tested[sample] <= entry.stage);
      });
      is_over = finding.samples.empty();
      if (!entry.is_given && describe({finding.code}) != "") finding.message.clear();
    } else if (finding.code == code::kWeakEvidence && !entry.is_given) {
      keep_if(finding.samples, [&](Index sample) { return book.own.count(sample) == 0; });
      is_over = finding.samples.empty();
      finding.message.clear();
    }
    if (is_over && has_later) {
      if (!entry.is_given && finding.code != code::kCarryOver && finding.code != code::kSwapped)
        continue;
      if (entry.is_given && !finding.message.empty())
        finding.message += " Later results have settled this.";
      finding.severity = Severity::kNote;
    }
    findings.push_back(std::move(finding));
  }
  return findings;
}

/// The retests that have no valid result, unless a finding already says why.
void report_missing(const Run& run, const Ledger& book, Decoding& decoding) {
  Mask named(book.calls.size());
  Mask stopped(book.calls.size());
  for (std::size_t at = 0; at < decoding.findings.size(); ++at) {
    const Finding& finding = decoding.findings[at];
    const bool is_on_retests = at < run.n_given && run.finding_rounds[at] > run.bench.rounds.size();
    for (const Index sample : finding.samples) {
      if (is_on_retests && finding.severity == Severity::kStop) stopped.set(sample);
      if (finding.code == code::kInhibited || (at < run.n_given && !finding.pools.empty()))
        named.set(sample);
    }
  }
  Finding unread{code::kNoReadablePool};
  const TestRound& first = run.rounds.front();
  const Counts missing = first.design.count_pools(first.results.missing(), decoding.retest);
  for (std::size_t at = 0; at < missing.size(); ++at) {
    const Index sample = decoding.retest[at];
    const bool is_tested_later = !book.last_tested.empty() && book.last_tested[sample] != 0;
    if (missing[at] == first.design.weights()[sample] && !is_tested_later && !named.test(sample)) {
      unread.samples.push_back(sample);
    }
  }
  Finding failed{code::kInconclusive};
  for (std::size_t at = run.bench.rounds.size() + 1; at < run.rounds.size(); ++at) {
    if (run.failed[at].empty()) continue;
    const Indices samples = members_of(run.rounds[at].design, run.failed[at]);
    failed.samples.insert(failed.samples.end(), samples.begin(), samples.end());
  }
  sort_unique(failed.samples);
  keep_if(failed.samples, [&](Index sample) {
    return book.calls[sample] == Call::kRetest && book.own.count(sample) == 0 &&
           !stopped.test(sample);
  });
  // One that is still held back is named by the stop that holds it.
  Finding contradicts{code::kContradicts, Severity::kCheck, {}, {}, decoding.overturned};
  keep_if(contradicts.samples, [&](Index sample) { return book.calls[sample] != Call::kRetest; });
  for (const Finding& finding : {unread, contradicts, failed}) {
    if (!finding.samples.empty()) decoding.findings.push_back(finding);
  }
}

/// The unexplained pools that no other finding explains, and that have members who are cleared.
void report_unexplained(const Run& run, const Ledger& book, Index number, Decoding& decoding) {
  const Design& design = run.rounds[number].design;
  Finding finding{code::kUnexplainedPool, Severity::kNote};
  finding.round = number;
  finding.pools =
      number == 0 ? decoding.unexplained_pools : decoding.later_unexplained_pools[number - 1];
  Mask explained(design.n_pools());
  for (std::size_t at = run.n_given; at < decoding.findings.size(); ++at) {
    const Finding& other = decoding.findings[at];
    const bool is_doubtful = other.code == code::kRotated || other.code == code::kTransposed;
    if (other.round != number || is_doubtful || other.code == code::kDecoderWarning) continue;
    for (const Index pool : other.pools) {
      if (pool < design.n_pools()) explained.set(pool);
    }
  }
  Indices members;
  keep_if(finding.pools, [&](Index pool) {
    if (explained.test(pool)) return false;
    design.samples_of(pool, members);
    const auto is_cleared = [&](Index sample) { return book.calls[sample] == Call::kNegative; };
    const auto is_unchecked = [&](Index sample) {
      return is_cleared(sample) && (book.last_tested.empty() || book.last_tested[sample] <= number);
    };
    if (members.empty() || std::any_of(members.begin(), members.end(), is_unchecked)) {
      finding.severity = Severity::kCheck;
      return true;
    }
    return std::all_of(members.begin(), members.end(), is_cleared);
  });
  if (!finding.pools.empty()) decoding.findings.push_back(std::move(finding));
}

}  // namespace

Decoding report(Ledger ledger) {
  const Run& run = ledger.run;
  Decoding decoding = std::move(ledger.decoding);
  write_calls(ledger.calls, decoding);
  write_own_results(run, ledger, decoding);
  decoding.accepted = ledger.accepted;
  decoding.needs_own_result = ledger.needs_own_result;
  sort_unique(decoding.needs_own_result);
  keep_if(decoding.needs_own_result,
          [&](Index sample) { return ledger.calls[sample] == Call::kRetest; });
  write_support(run, ledger, decoding);
  decoding.findings = open_findings(run, ledger, !decoding.retest.empty());
  report_missing(run, ledger, decoding);
  for (Index number = 0; number <= run.bench.rounds.size(); ++number) {
    report_unexplained(run, ledger, number, decoding);
  }
  word_findings(decoding);
  return decoding;
}

}  // namespace poolsieve::detail
