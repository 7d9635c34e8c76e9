#include "poolsieve/decoder.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "check.hpp"
#include "decoders/evidence.hpp"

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

std::string samples_are(std::size_t count) {
  return detail::text(count, count == 1 ? " sample is" : " samples are");
}

std::vector<std::string> warnings_for(const Design& design, const detail::Evidence& evidence,
                                      const Decoding& calls) {
  const auto& readable = evidence.readable();
  const auto unread = static_cast<std::size_t>(std::count(readable.begin(), readable.end(), 0U));
  const auto doubtful = static_cast<std::size_t>(std::count_if(
      calls.positive.begin(), calls.positive.end(),
      [&](Index sample) { return 2 * evidence.positive()[sample] < readable[sample]; }));
  const std::size_t unresolved = calls.retest.size() - unread;
  std::vector<std::string> warnings;
  if (unread != 0) {
    warnings.push_back(samples_are(unread) + " in no readable pool and must be retested.");
  }
  if (doubtful != 0) {
    warnings.push_back(samples_are(doubtful) +
                       " called positive from more negative pools than positive ones. Check the "
                       "number of positives that the decoder assumed, and confirm by a retest.");
  }
  if (unresolved > design.n_pools() && 4 * unresolved > design.n_samples()) {
    warnings.push_back("There are too many positives for this design: " + samples_are(unresolved) +
                       " unresolved and must be retested.");
  }
  return warnings;
}

}  // namespace

Indices Decoder::support(const Design& design, const Results& results, const Poll& poll) const {
  detail::check_results(design, results);
  return tidy(design, results, find_support(design, results, poll));
}

Decoding Decoder::decode(const Design& design, const Results& results, const Poll& poll) const {
  detail::check_results(design, results);
  return find_decoding(design, results, poll);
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
  calls.warnings = warnings_for(design, evidence, calls);
  return calls;
}

}  // namespace poolsieve
