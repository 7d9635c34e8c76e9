#include "poolsieve/decoder.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "check.hpp"
#include "decoders/evidence.hpp"
#include "findings.hpp"
#include "poolsieve/bench.hpp"

namespace poolsieve {
namespace {

Indices tidy(const Design& design, const Results& results, Indices support) {
  std::sort(support.begin(), support.end());
  if (const auto twice = std::adjacent_find(support.begin(), support.end());
      twice != support.end()) {
    detail::fail("the support lists sample ", *twice, " twice");
  }
  return detail::samples_in(design, results.positive(), std::move(support));
}

std::vector<Finding> findings_for(const Design& design, const detail::Evidence& evidence,
                                  const Decoding& calls) {
  const auto& readable = evidence.readable();
  Indices unread;
  Indices unresolved;
  Indices doubtful;
  for (const Index sample : calls.retest) {
    (readable[sample] == 0 ? unread : unresolved).push_back(sample);
  }
  std::copy_if(calls.positive.begin(), calls.positive.end(), std::back_inserter(doubtful),
               [&](Index sample) { return 2 * evidence.positive()[sample] < readable[sample]; });
  if (unresolved.size() <= std::max(design.n_pools(), design.n_samples() / 4)) unresolved.clear();
  std::vector<Finding> findings;
  for (const auto& [name, samples] : {std::pair(detail::code::kNoReadablePool, &unread),
                                      std::pair(detail::code::kWeakEvidence, &doubtful),
                                      std::pair(detail::code::kTooManyPositives, &unresolved)}) {
    if (!samples->empty()) findings.push_back({name, Severity::kCheck, {}, {}, *samples});
  }
  return findings;
}

}  // namespace

Indices Decoder::support(const Design& design, const Results& results, const Poll& poll) const {
  detail::check_results(design, results);
  return tidy(design, results, find_support(design, results, poll));
}

Decoding Decoder::decode(const Design& design, const Results& results, const Poll& poll) const {
  const Bench empty;
  return decode_plate(design, results, *this, empty, poll);
}

Decoding Decoder::decode_on_bench(const Design& design, const Results& results, const Bench& bench,
                                  const Poll& poll) const {
  return review_calls(design, results, find_decoding(design, results, poll), bench, poll);
}

Decoding Decoder::find_decoding(const Design& design, const Results& results,
                                const Poll& poll) const {
  return make_calls(design, results, find_support(design, results, poll));
}

Decoding make_calls(const Design& design, const Results& results, Indices support) {
  detail::check_results(design, results);
  Decoding calls;
  calls.support = tidy(design, results, std::move(support));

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
  calls.findings = findings_for(design, evidence, calls);
  detail::word_findings(calls);
  return calls;
}

}  // namespace poolsieve
