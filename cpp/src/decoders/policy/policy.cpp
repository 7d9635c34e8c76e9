#include "decoders/policy/policy.hpp"

#include <algorithm>
#include <utility>

#include "decoders/checks/pools.hpp"
#include "decoders/evidence.hpp"
#include "decoders/policy/ledger.hpp"
#include "decoders/policy/sources.hpp"
#include "decoders/policy/thresholds.hpp"
#include "findings.hpp"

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
      : run_(run), samples_(run.rounds.front().design.n_samples()), doubted_(samples_) {
    for (std::size_t at = 0; at < run.findings.size(); ++at) {
      book_.entries.push_back({run.findings[at], run.finding_rounds[at], at < run.n_given});
    }
  }

  Decoding settle(const Proposer& propose) {
    take_first_round(propose);
    while (book_.rounds.size() < run_.rounds.size()) take_later_stage(propose);
    hold_for_pools_left();
    Indices unconfirmed;
    for (Index sample = 0; run_.bench.confirm && sample < samples_; ++sample) {
      if (book_.calls[sample] != Call::kPositive) continue;
      if (history(sample, 0).positive_alone == 0) unconfirmed.push_back(sample);
    }
    return conclude(unconfirmed);
  }

 private:
  History history(Index sample, std::size_t first) const {
    return history_of(sample, book_.rounds, first, book_.rounds.size(), run_.assay);
  }
  void list(Index sample) {
    if (book_.calls[sample] == Call::kNegative) book_.calls[sample] = Call::kRetest;
  }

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
      list(alone.front());  // It amplified by itself, whatever its other pools say.
    }
    for (Finding& finding : std::exchange(proposal.decoding.findings, {})) {
      if (finding.severity == Severity::kStop) doubt(finding.samples);
      book_.entries.push_back({std::move(finding), 0, false});
    }
    close_stage(std::move(proposal));
    book_.pooled = book_.calls;
    for (std::size_t at = 0; at < run_.n_given; ++at) {
      if (book_.entries[at].stage != 0) continue;
      Finding& finding = book_.entries[at].finding;
      if (finding.samples.empty()) void_results(finding);
      hold_back(finding, finding.pools);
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
      for (const Finding& finding : proposal.checks) void_results(finding);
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
        if (book_.last_tested[sample] != first && book_.own.count(sample) == 0) list(sample);
      }
    }
    name_for_given();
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
           history(sample, stage).positive == 0;
  }

  /// A result of its own decides a sample, and a positive one outweighs a negative one. A later
  /// pool can clear a listed sample, but not a positive one. In a failed round, that takes a
  /// negative pool which the stop leaves valid.
  void take_results(Index sample, const Proposal& proposal, bool is_failed) {
    const History now = history(sample, book_.stage);
    if (is_failed && now.negative == 0 && !now.is_tested_alone())
      return take_others(sample, proposal);
    book_.last_tested[sample] = static_cast<Index>(book_.stage);
    doubted_.reset(sample);
    if (const History later = history(sample, 1); later.is_tested_alone()) {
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
    if (next != Call::kPositive || !doubted_.test(sample)) call = next;
  }

  void close_stage(Proposal proposal) {
    for (const Index sample : possible_sources(book_.rounds, book_.calls, proposal, run_.assay)) {
      if (book_.own.count(sample) == 0) list(sample);
    }
    for (Finding& finding : proposal.checks) apply_check(std::move(finding));
    if (book_.stage == 0 || !proposal.visible.empty())
      book_.decoding = std::move(proposal.decoding);
    if (book_.stage == 0) name_for_given();
  }

  void doubt(const Indices& samples) {
    for (const Index sample : samples) doubted_.set(sample);
  }

  /// A stop that holds negatives back leaves the results that it doubts out of later inference.
  void void_results(Finding stop) {
    if (!stop.holds_negatives) return;
    stop.samples.clear();
    TestRound& round = book_.rounds.back();
    round.results = without(round.results, voided_pools(round, stop));
  }

  /// A stop makes retests of the calls that it holds: among its samples, or else the members of
  /// `pools`, or else everyone in the round. It then names them.
  void hold_back(Finding& finding, const Indices& pools) {
    if (finding.severity != Severity::kStop) return;
    const Design& design = book_.rounds.back().design;
    const Indices scope = finding.samples.empty() ? members_of(design, pools) : finding.samples;
    const bool is_named =
        !finding.samples.empty() || (finding.holds_positives && finding.holds_negatives);
    finding.samples.clear();
    for (const Index sample : scope) {
      if (book_.own.count(sample) != 0) continue;
      Call& call = book_.calls[sample];
      const bool is_held = (call == Call::kPositive && finding.holds_positives) ||
                           (call == Call::kNegative && finding.holds_negatives);
      if (is_held) call = Call::kRetest;
      if (is_held || is_named) finding.samples.push_back(sample);
      if (is_held || finding.holds_positives) doubted_.set(sample);
    }
  }

  /// Lists the samples that one of the decoder's findings names, and holds back what it stops.
  void apply_check(Finding finding) {
    const bool is_on_wells = finding.code == code::kCarryOver ||
                             finding.code == code::kEarlyBackground ||
                             finding.code == code::kLateBackground;
    Indices listed;
    if (is_on_wells) {
      Indices wells = finding.pools;
      if (finding.code == code::kCarryOver) {
        wells.erase(std::find(wells.begin(), wells.end(), static_cast<Index>(finding.figures[0])));
      }
      bool clears_some = false;
      for (const Index sample : members_of(book_.rounds.back().design, wells)) {
        if (book_.calls[sample] == Call::kRetest) listed.push_back(sample);
        clears_some = clears_some || book_.calls[sample] == Call::kNegative;
      }
      // As in plain pools: whatever lit these wells, their members are retests.
      if (!clears_some && finding.code != code::kLateBackground) return;
    }
    for (const Index sample : finding.samples) {
      if (book_.own.count(sample) != 0) continue;
      list(sample);
      if (finding.code == code::kNotConverged) book_.calls[sample] = Call::kRetest;
    }
    if (book_.stage == 0) void_results(finding);
    hold_back(finding, is_mishap(finding) ? finding.pools : Indices{});
    finding.samples.insert(finding.samples.end(), listed.begin(), listed.end());
    sort_unique(finding.samples);
    if (is_mishap(finding)) doubt(finding.samples);
    book_.entries.push_back({std::move(finding), book_.stage, false});
  }

  /// A finding on pools without a result, or a later round's stop, concerns their listed members.
  void name_for_given() {
    if (book_.rounds.back().is_retests()) return;
    const TestRound& round = run_.rounds[book_.stage];
    for (std::size_t at = 0; at < run_.findings.size(); ++at) {
      auto& [finding, stage, is_given] = book_.entries[at];
      const bool is_stop = finding.severity == Severity::kStop;
      if (stage != book_.stage || !finding.samples.empty() || (is_stop && stage == 0)) continue;
      Indices pools =
          is_stop && finding.pools.empty() ? round.results.missing().indices() : finding.pools;
      const auto has_result = [&](Index pool) { return !round.results.missing().test(pool); };
      pools.erase(std::remove_if(pools.begin(), pools.end(), has_result), pools.end());
      if (pools.empty()) continue;
      for (const Index sample : members_of(round.design, pools)) {
        if (book_.calls[sample] == Call::kRetest) finding.samples.push_back(sample);
      }
    }
  }

  /// If the later results cannot explain a strong pool, the wrong tube was probably picked. Its
  /// suspects are held until a second result agrees, which must be of their own.
  void hold_for_pools_left() {
    if (book_.rounds.size() == 1) return;
    Mask open(samples_);
    for (Index sample = 0; sample < samples_; ++sample) {
      if (book_.calls[sample] != Call::kNegative) open.set(sample);
    }
    const auto& accept = run_.bench.accept;
    const bool is_accepted = std::count(accept.begin(), accept.end(), code::kLeftUnexplained) != 0;
    std::map<std::pair<Index, Severity>, Finding> findings;
    for (const LeftPool& left : pools_left_unexplained(book_.rounds, open, run_.assay)) {
      const bool is_strong = may_be_strong(book_.rounds[left.round], left.pool, run_.assay);
      Severity severity = is_strong && !left.is_unmissable ? Severity::kCheck : Severity::kNote;
      Indices held;
      for (const Index sample : left.suspects) {
        const History later = history(sample, left.round + 1);
        if (!left.is_unmissable || (later.is_tested_alone() && later.rounds > 1)) continue;
        if (book_.calls[sample] == Call::kPositive && later.positive_alone != 0) {
          severity = std::max(severity, Severity::kCheck);
        } else if (is_accepted && later.is_tested_alone()) {
          severity = std::max(severity, Severity::kCheck);
          accepted_ = {code::kLeftUnexplained};
        } else {
          severity = Severity::kStop;
          held.push_back(sample);
          book_.calls[sample] = Call::kRetest;
        }
      }
      Finding& finding = findings[{left.round, severity}];
      finding.pools.push_back(left.pool);
      const Indices& named = held.empty() ? left.suspects : held;
      finding.samples.insert(finding.samples.end(), named.begin(), named.end());
      needs_own_.insert(needs_own_.end(), held.begin(), held.end());
    }
    for (auto& [key, finding] : findings) {
      finding.code = code::kLeftUnexplained;
      std::tie(finding.round, finding.severity) = key;
      finding.holds_negatives = finding.severity == Severity::kStop;
      sort_unique(finding.samples);
      book_.entries.push_back({std::move(finding), book_.stage, false});
    }
  }

  Decoding conclude(const Indices& unconfirmed) {
    Finding untested{code::kNotTested, Severity::kNote};
    Indices suspects;
    for (const Index sample : run_.bench.exclude) {
      if (book_.own.count(sample) != 0 || book_.calls[sample] == Call::kNotTested) continue;
      if (book_.pooled[sample] != Call::kNegative) suspects.push_back(sample);
      untested.samples.push_back(sample);
      book_.calls[sample] = Call::kNotTested;
    }
    sort_unique(untested.samples);
    sort_unique(suspects);
    const TestRound& first = run_.rounds.front();
    Finding suspect{code::kUntestedSuspect};
    suspect.samples = samples_in(first.design, first.results.positive(), suspects);
    for (Finding* const finding : {&untested, &suspect}) {
      if (!finding->samples.empty()) book_.entries.push_back({*finding, book_.stage, false});
    }

    for (const Index sample : unconfirmed) {
      if (book_.calls[sample] == Call::kPositive) book_.calls[sample] = Call::kRetest;
    }
    needs_own_.insert(needs_own_.end(), unconfirmed.begin(), unconfirmed.end());
    sort_unique(needs_own_);
    const auto is_excluded = [&](Index sample) { return book_.calls[sample] == Call::kNotTested; };
    needs_own_.erase(std::remove_if(needs_own_.begin(), needs_own_.end(), is_excluded),
                     needs_own_.end());
    book_.decoding.needs_own_result = needs_own_;
    book_.decoding.accepted = accepted_;
    return report(run_, std::move(book_));
  }

  const Run& run_;
  std::size_t samples_;
  Ledger book_;
  Mask doubted_;  // Under a stop or a mishap, so not to be positive without a later result.
  Indices needs_own_;
  std::vector<std::string> accepted_;
};

}  // namespace

Decoding settle(const Run& run, const Proposer& propose) { return Policy(run).settle(propose); }

}  // namespace poolsieve::detail
