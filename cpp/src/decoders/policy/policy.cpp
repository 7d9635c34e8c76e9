#include "decoders/policy/policy.hpp"

#include <algorithm>
#include <utility>

#include "decoders/evidence.hpp"
#include "decoders/policy/last_rules.hpp"
#include "decoders/policy/sources.hpp"
#include "decoders/policy/stops.hpp"
#include "decoders/policy/thresholds.hpp"

namespace poolsieve::detail {
namespace {

/// The samples of a round with a positive or a negative pool in it.
Mask with_result(const TestRound& round, Mask samples) {
  const bool is_whole = !round.results.missing().any();
  const Counts missing = is_whole ? Counts{} : round.design.count_pools(round.results.missing());
  const Counts& weights = round.design.weights();
  for (Index sample = 0; sample < weights.size(); ++sample) {
    if (weights[sample] != (is_whole ? 0 : missing[sample])) samples.set(sample);
  }
  return samples;
}

class Policy {
 public:
  explicit Policy(const Run& run)
      : run_(run), samples_(run.rounds.front().design.n_samples()), book_{run} {
    book_.doubted = Mask(samples_);
    for (std::size_t at = 0; at < run.findings.size(); ++at) {
      book_.entries.push_back({run.findings[at], run.finding_rounds[at], at < run.n_given});
    }
  }

  Decoding settle(const Proposer& propose) {
    take_first_round(propose);
    while (book_.rounds.size() < run_.rounds.size()) take_later_stage(propose);
    hold_for_pools_left(book_);
    leave_out_excluded(book_);
    wait_for_confirmation(book_);
    return report(std::move(book_));
  }

 private:
  /// The one place where a call becomes negative: on a valid result, with nothing against it.
  void grant(Index sample, Call call, bool has_result) {
    book_.calls[sample] = call == Call::kNegative && !has_result ? Call::kRetest : call;
  }

  void take_first_round(const Proposer& propose) {
    book_.rounds = {run_.rounds.front()};
    Proposal proposal = propose(book_.rounds, {});
    book_.calls.assign(samples_, Call::kRetest);
    const Mask tested = with_result(book_.rounds.front(), Mask(samples_));
    for (Index sample = 0; sample < samples_; ++sample) {
      grant(sample, proposal.calls[sample], tested.test(sample));
    }
    const TestRound& round = book_.rounds.front();
    Indices alone;
    for (const Index pool : round.results.positive().indices()) {
      if (round.design.pool_sizes()[pool] != 1) continue;
      round.design.samples_of(pool, alone);
      book_.list(alone.front());  // It amplified by itself, whatever its other pools say.
    }
    for (Finding& finding : std::exchange(proposal.decoding.findings, {})) {
      if (finding.severity == Severity::kStop) book_.doubt(finding.samples);
      book_.entries.push_back({std::move(finding), 0, false});
    }
    close_stage(std::move(proposal));
    book_.pooled = book_.calls;
    for (std::size_t at = 0; at < run_.n_given; ++at) {
      if (book_.entries[at].stage != 0) continue;
      Finding& finding = book_.entries[at].finding;
      if (finding.samples.empty()) void_results(book_, finding);
      hold_back(book_, finding, finding.pools);
    }
  }

  void take_later_stage(const Proposer& propose) {
    TestRounds& rounds = book_.rounds;
    const std::size_t first = rounds.size();
    const bool is_retests = run_.rounds[first].is_retests();
    rounds.insert(rounds.end(), run_.rounds.begin() + static_cast<std::ptrdiff_t>(first),
                  is_retests ? run_.rounds.end()
                             : run_.rounds.begin() + static_cast<std::ptrdiff_t>(first + 1));
    book_.stage = first;
    book_.last_tested.resize(samples_);
    const auto tested = [&] {
      Mask found(samples_);
      for (std::size_t at = first; at < rounds.size(); ++at)
        found = with_result(rounds[at], std::move(found));
      return found;
    };
    if (tested().any()) {
      Proposal proposal = propose(rounds, book_.calls);
      for (const Finding& finding : proposal.checks) void_results(book_, finding);
      const Mask valid = tested();
      const bool is_failed = stage_holds_negatives(proposal.checks);
      for (Index sample = 0; sample < samples_; ++sample) {
        valid.test(sample) ? take_results(sample, proposal, is_failed)
                           : take_others(sample, proposal);
      }
      close_stage(std::move(proposal));
    }
    for (std::size_t at = first; at < rounds.size(); ++at) {
      if (run_.failed[at].empty()) continue;
      for (const Index sample : members_of(rounds[at].design, run_.failed[at])) {
        if (book_.last_tested[sample] != first && book_.own.count(sample) == 0) book_.list(sample);
      }
    }
    name_for_given(book_);
  }

  bool stage_holds_negatives(const std::vector<Finding>& checks) const {
    const auto holds = [&](const Finding& finding) {
      return finding.severity == Severity::kStop && finding.holds_negatives &&
             finding.round == book_.stage;
    };
    return std::any_of(checks.begin(), checks.end(), holds) ||
           std::any_of(run_.findings.begin(), run_.findings.end(), holds);
  }

  /// Without Cts nothing speaks for a weak sample, so negative pools count as a retest would.
  bool is_cleared_without_cts(Index sample) const {
    const std::size_t stage = book_.last_tested[sample];
    return stage != 0 && book_.rounds[stage].results.ct().empty() &&
           book_.history(sample, stage).positive == 0;
  }

  /// A result of its own decides a sample, and a positive one outweighs a negative one. A later
  /// pool can clear a listed sample, but not a positive one. In a failed round, that takes a
  /// negative pool which the stop leaves valid.
  void take_results(Index sample, const Proposal& proposal, bool is_failed) {
    const History now = book_.history(sample, book_.stage);
    if (is_failed && now.negative == 0 && !now.is_tested_alone())
      return take_others(sample, proposal);
    book_.last_tested[sample] = static_cast<Index>(book_.stage);
    book_.doubted.reset(sample);
    if (const History later = book_.history(sample, 1); later.is_tested_alone()) {
      book_.own[sample] = later;
      return grant(sample, later.positive_alone != 0 ? Call::kPositive : Call::kNegative, true);
    }
    Call call = is_cleared_without_cts(sample) ? Call::kNegative : proposal.calls[sample];
    if (call == Call::kNegative && book_.calls[sample] == Call::kPositive) call = Call::kRetest;
    grant(sample, call, true);
    book_.pooled[sample] = call;
  }

  /// The others' results can list a sample, or make it positive by elimination, but not clear it.
  void take_others(Index sample, const Proposal& proposal) {
    Call& call = book_.calls[sample];
    if (proposal.visible.empty() || call == proposal.calls[sample]) return;
    if (book_.own.count(sample) != 0 || is_cleared_without_cts(sample)) return;
    const Call next =
        after_others(call, proposal.calls[sample], book_.decoding.probabilities[sample],
                     proposal.decoding.probabilities[sample], proposal.positive_threshold);
    if (next != Call::kPositive || !book_.doubted.test(sample)) call = next;
  }

  void close_stage(Proposal proposal) {
    for (const Index sample : possible_sources(book_.rounds, book_.calls, proposal, run_.assay)) {
      if (book_.own.count(sample) == 0) book_.list(sample);
    }
    for (Finding& finding : proposal.checks) apply_check(book_, std::move(finding));
    if (book_.stage == 0 || !proposal.visible.empty())
      book_.decoding = std::move(proposal.decoding);
    if (book_.stage == 0) name_for_given(book_);
  }

  const Run& run_;
  std::size_t samples_;
  Ledger book_;
};

}  // namespace

Decoding settle(const Run& run, const Proposer& propose) { return Policy(run).settle(propose); }

}  // namespace poolsieve::detail
