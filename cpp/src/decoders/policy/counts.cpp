#include "decoders/policy/counts.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "check.hpp"
#include "decoders/evidence.hpp"
#include "findings.hpp"

namespace poolsieve {
namespace detail {
namespace {

std::vector<Finding> findings_for(const Design& design, const Evidence& evidence,
                                  const Decoding& calls) {
  const auto& readable = evidence.readable();
  Indices unread;
  Indices unresolved;
  Indices doubtful;
  for (const Index sample : calls.retest) {
    if (readable[sample] == 0) {
      unread.push_back(sample);
    } else if (design.weights()[sample] > 1) {  // Plain pools are meant to leave retests.
      unresolved.push_back(sample);
    }
  }
  std::copy_if(calls.positive.begin(), calls.positive.end(), std::back_inserter(doubtful),
               [&](Index sample) { return 2 * evidence.positive()[sample] < readable[sample]; });
  if (unresolved.size() <= std::max(design.n_pools(), design.n_samples() / 4)) unresolved.clear();
  std::vector<Finding> findings;
  for (const auto& [name, samples] :
       {std::pair(code::kNoReadablePool, &unread), std::pair(code::kWeakEvidence, &doubtful),
        std::pair(code::kTooManyPositives, &unresolved)}) {
    if (!samples->empty()) findings.push_back({name, Severity::kCheck, {}, {}, *samples});
  }
  return findings;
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

}  // namespace

Proposal proposal_of(const Design& design, Decoding decoding) {
  check_indices("a sample of the support", decoding.support, design.n_samples());
  for (const Finding& finding : decoding.findings) {
    check_indices("a finding's sample", finding.samples, design.n_samples());
  }
  adopt_warnings(decoding);
  Calls calls = calls_of(design, decoding);
  return {std::move(calls), std::move(decoding)};
}

bool needs_cts_weighed(const TestRound& round) {
  const auto weight = DesignAccess::matrix(round.design).shape().max_weight;
  return (weight == 2 || weight == 3) && !round.results.ct().empty() &&
         round.results.positive().any();
}

void take_second_opinion(const TestRound& round, const Decoding& second, Proposal& proposal) {
  const Design& design = round.design;
  const Calls own = proposal.calls;
  const Calls others = calls_of(design, second);
  const auto is_doubted = [&](Index sample) {
    return (own[sample] == Call::kPositive && others[sample] != Call::kPositive) ||
           (own[sample] == Call::kNegative && others[sample] != Call::kNegative);
  };
  if (needs_cts_weighed(round)) {
    for (Index sample = 0; sample < own.size(); ++sample) {
      if (is_doubted(sample)) proposal.calls[sample] = Call::kRetest;
    }
  }
  for (Finding finding : second.findings) {
    if (!is_mishap(finding) && !(finding.code == code::kBadFit && finding.holds_negatives))
      continue;
    for (const Index sample : members_of(design, finding.pools)) {
      if (is_doubted(sample)) finding.samples.push_back(sample);
    }
    sort_unique(finding.samples);
    for (const Index sample : finding.samples) proposal.calls[sample] = Call::kRetest;
    finding.message.clear();
    proposal.decoding.findings.push_back(std::move(finding));
  }
}

Calls after_round(const TestRound& round, Calls calls) {
  const Counts negative = round.design.count_pools(round.results.negative());
  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (negative[sample] != 0) calls[sample] = Call::kNegative;
  }
  return calls;
}

}  // namespace detail

Decoding make_calls(const Design& design, const Results& results, Indices support) {
  detail::check_results(design, results);
  Decoding calls;
  calls.support = detail::tidy_support(design, results, std::move(support));

  const detail::Evidence evidence(design, results);
  Mask chosen(design.n_samples());
  for (const Index sample : calls.support) chosen.set(sample);
  for (std::size_t sample = 0; sample < design.n_samples(); ++sample) {
    if (evidence.positive()[sample] == evidence.readable()[sample]) chosen.set(sample);
  }
  const Indices candidates = chosen.indices();

  calls.positive = detail::samples_in(design, detail::pools_with_one(design, results, candidates),
                                      calls.support);
  std::set_difference(candidates.begin(), candidates.end(), calls.positive.begin(),
                      calls.positive.end(), std::back_inserter(calls.retest));
  calls.unexplained_pools = detail::pools_with_none(design, results, calls.support).indices();
  calls.findings = detail::findings_for(design, evidence, calls);
  detail::word_findings(calls);
  return calls;
}

}  // namespace poolsieve
