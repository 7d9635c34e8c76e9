#include "poolsieve/bayes.hpp"

#include <utility>

#include "check.hpp"
#include "decoders/inference/inference.hpp"
#include "decoders/run.hpp"

namespace poolsieve {

Bayes::Bayes(BayesOptions options) : options_(std::move(options)) {
  if (options_.assay) options_.assay->validate();
  detail::require_positive("effort", options_.effort);
  for (const double chance : options_.prevalence) {
    detail::require(chance > 0 && chance < 1, "prevalence", "above 0 and under 1", chance);
  }
  detail::require(options_.positive_threshold > 0 && options_.positive_threshold <= 1,
                  "positive_threshold", "above 0 and at most 1", options_.positive_threshold);
  detail::require(
      options_.retest_threshold > 0 && options_.retest_threshold <= options_.positive_threshold,
      "retest_threshold", "above 0 and at most positive_threshold", options_.retest_threshold);
}

Decoding Bayes::decode_with_retests(const Design& design, const Results& results,
                                    const std::vector<Retest>& retests, const Poll& poll) const {
  Bench bench;
  bench.retests = retests;
  return decode_plate(design, results, *this, bench, poll);
}

void Bayes::check_priors(const Design& design) const {
  if (options_.prevalence.size() > 1 && options_.prevalence.size() != design.n_samples()) {
    detail::fail("prevalence must be one number, or one for each of the ", design.n_samples(),
                 " samples; got ", options_.prevalence.size());
  }
}

Indices Bayes::find_support(const Design& design, const Results& results, const Poll& poll) const {
  check_priors(design);
  const Bench empty;
  const detail::Run run(design, results, empty, options_.assay);
  return detail::bayes::Inference({options_, empty.suspected, poll}, run.rounds).support;
}

}  // namespace poolsieve
