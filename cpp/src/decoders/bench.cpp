// The steps of a decoding: inference, then the checks, then the policy.
#include "poolsieve/bench.hpp"

#include <utility>

#include "check.hpp"
#include "decoders/checks/fit.hpp"
#include "decoders/evidence.hpp"
#include "decoders/policy/counts.hpp"
#include "decoders/policy/policy.hpp"
#include "decoders/policy/thresholds.hpp"

namespace poolsieve {
namespace {

using namespace detail;

Proposal propose_by_bayes(const bayes::Task& task, const TestRounds& rounds) {
  const bayes::Inference as_read(task, rounds);
  if (rounds.back().is_retests()) return propose(rounds, as_read, {}, {}, task.options);
  const std::vector<bayes::Mishap> mishaps = credible_mishaps(task, rounds, as_read);
  Proposal proposal =
      propose(rounds, as_read, mishaps, check_round(rounds, as_read, mishaps), task.options);
  mix_in(mishaps, proposal.decoding.probabilities);
  bayes::allow_for_misfit(rounds.back(), proposal.checks, proposal.decoding.probabilities);
  return proposal;
}

/// What `Bayes` makes of the first round alone, if a count of its pools suggests a mishap or cannot
/// show one.
std::optional<Decoding> second_opinion(const Run& run, const Poll& poll) {
  const TestRound& first = run.rounds.front();
  Bench bench{run.bench.layout};
  bench.assay = run.bench.assay;
  for (const Finding& finding : run.bench.suspected) {
    if (finding.round == 0) bench.suspected.push_back(finding);
  }
  if (bench.suspected.empty() && !needs_cts_weighed(first) && !bayes::looks_wrong(first)) return {};
  return decode_plate(first.design, first.results, Bayes(), bench, poll);
}

Decoding settle_calls(const Run& run, Decoding calls, const std::optional<Decoding>& second) {
  const Design& design = run.rounds.front().design;
  return settle(run, [&](const TestRounds& rounds, const Calls& before) {
    if (!before.empty()) return Proposal{after_round(rounds.back(), before)};
    Proposal proposal = proposal_of(design, std::move(calls));
    if (second) take_second_opinion(rounds.front(), *second, proposal);
    return proposal;
  });
}

}  // namespace

Decoding Bayes::decode_on_bench(const Design& design, const Results& results, const Bench& bench,
                                const Poll& poll) const {
  check_priors(design);
  std::optional<BayesOptions> with_assay;
  if (!options_.assay && bench.assay) (with_assay = options_)->assay = bench.assay;
  const bayes::Task task{with_assay ? *with_assay : options_, bench.suspected, poll};
  return settle(
      Run(design, results, bench, task.options.assay),
      [&](const TestRounds& rounds, const Calls&) { return propose_by_bayes(task, rounds); });
}

Decoding decode_plate(const Design& design, const Results& results, const Decoder& decoder,
                      const Bench& bench, const Poll& poll) {
  check_results(design, results);
  return decoder.decode_on_bench(design, results, bench, poll);
}

Decoding review_calls(const Design& design, const Results& results, Decoding calls,
                      const Bench& bench, const Poll& poll) {
  const Run run(design, results, bench, bench.assay);
  return settle_calls(run, std::move(calls), second_opinion(run, poll));
}

Decoding apply_retests(const Design& design, const Results& results, const Decoding& decoding,
                       const std::vector<Retest>& retests) {
  Bench bench;
  bench.retests = retests;
  return settle_calls(Run(design, results, bench, {}), decoding, {});
}

}  // namespace poolsieve
