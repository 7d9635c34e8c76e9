#include "decoders/policy/stops.hpp"

#include <algorithm>
#include <utility>

#include "decoders/evidence.hpp"
#include "findings.hpp"

namespace poolsieve::detail {

void void_results(Ledger& book, Finding stop) {
  if (!stop.holds_negatives) return;
  stop.samples.clear();
  TestRound& round = book.rounds.back();
  round.results = without(round.results, voided_pools(round, stop));
}

void hold_back(Ledger& book, Finding& finding, const Indices& pools) {
  if (finding.severity != Severity::kStop) return;
  const Design& design = book.rounds.back().design;
  const Indices scope = finding.samples.empty() ? members_of(design, pools) : finding.samples;
  const bool is_named =
      !finding.samples.empty() || (finding.holds_positives && finding.holds_negatives);
  finding.samples.clear();
  for (const Index sample : scope) {
    if (book.own.count(sample) != 0) continue;
    Call& call = book.calls[sample];
    const bool is_held = (call == Call::kPositive && finding.holds_positives) ||
                         (call == Call::kNegative && finding.holds_negatives);
    if (is_held) call = Call::kRetest;
    if (is_held || is_named) finding.samples.push_back(sample);
    if (is_held || finding.holds_positives) book.doubted.set(sample);
  }
}

void apply_check(Ledger& book, Finding finding) {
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
    for (const Index sample : members_of(book.rounds.back().design, wells)) {
      if (book.calls[sample] == Call::kRetest) listed.push_back(sample);
      clears_some = clears_some || book.calls[sample] == Call::kNegative;
    }
    // As in plain pools: whatever lit these wells, their members are retests.
    if (!clears_some && finding.code != code::kLateBackground) return;
  }
  for (const Index sample : finding.samples) {
    if (book.own.count(sample) != 0) continue;
    book.list(sample);
    if (finding.code == code::kNotConverged) book.calls[sample] = Call::kRetest;
  }
  if (book.stage == 0) void_results(book, finding);
  hold_back(book, finding, is_mishap(finding) ? finding.pools : Indices{});
  finding.samples.insert(finding.samples.end(), listed.begin(), listed.end());
  sort_unique(finding.samples);
  if (is_mishap(finding)) book.doubt(finding.samples);
  book.entries.push_back({std::move(finding), book.stage, false});
}

void name_for_given(Ledger& book) {
  if (book.rounds.back().is_retests()) return;
  const TestRound& round = book.run.rounds[book.stage];
  for (std::size_t at = 0; at < book.run.findings.size(); ++at) {
    auto& [finding, stage, is_given] = book.entries[at];
    const bool is_stop = finding.severity == Severity::kStop;
    if (stage != book.stage || !finding.samples.empty() || (is_stop && stage == 0)) continue;
    Indices pools =
        is_stop && finding.pools.empty() ? round.results.missing().indices() : finding.pools;
    const auto has_result = [&](Index pool) { return !round.results.missing().test(pool); };
    pools.erase(std::remove_if(pools.begin(), pools.end(), has_result), pools.end());
    if (pools.empty()) continue;
    for (const Index sample : members_of(round.design, pools)) {
      if (book.calls[sample] == Call::kRetest) finding.samples.push_back(sample);
    }
  }
}

}  // namespace poolsieve::detail
