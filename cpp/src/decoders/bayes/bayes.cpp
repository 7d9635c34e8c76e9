#include "poolsieve/bayes.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "check.hpp"
#include "decoders/bayes/calls.hpp"
#include "decoders/bayes/sampler.hpp"
#include "decoders/calls.hpp"
#include "decoders/evidence.hpp"

namespace poolsieve {
namespace {

using namespace detail::bayes;

void check_prevalence(const BayesOptions& options, const Design& design) {
  if (options.prevalence.size() > 1 && options.prevalence.size() != design.n_samples()) {
    detail::fail("prevalence must be one number, or one for each of the ", design.n_samples(),
                 " samples; got ", options.prevalence.size());
  }
}

std::vector<double> loads_of(const Decoding& decoding, const Posterior& posterior,
                             const Plate& plate, const Assay& assay) {
  std::vector<double> loads(posterior.cts.size());
  if (loads.empty()) return loads;
  for (const Indices* const samples : {&decoding.positive, &decoding.retest}) {
    for (const Index sample : *samples) {
      const double ct = posterior.cts[sample];
      if (std::isnan(ct) || !plate.has_ct(sample)) continue;
      loads[sample] = assay.lod * std::pow(10, (assay.ct_at_lod - ct) / assay.ct_slope);
    }
  }
  return loads;
}

/// The probabilities, less sure where the model or the chains cannot be trusted.
std::vector<double> hedged(std::vector<double> probabilities, const Plate& plate,
                           const Diagnosis& diagnosis) {
  constexpr double kSurest = 0.95;
  // If the design may not describe the plate, half of the belief goes to "any sample, equally".
  const auto samples = static_cast<double>(plate.n_samples());
  const double weight = std::max(static_cast<double>(plate.n_memberships()) / samples, 1.0);
  const double any = std::min(static_cast<double>(plate.positive_wells()) / weight / samples, 0.5);
  for (Index sample = 0; sample < probabilities.size(); ++sample) {
    if (plate.was_retested(sample)) continue;
    double& probability = probabilities[sample];
    if (diagnosis.no_negatives) probability = (probability + any) / 2;
    if (diagnosis.no_positives) probability = std::min(probability, kSurest);
  }
  return probabilities;
}

}  // namespace

Bayes::Bayes(BayesOptions options) : options_(std::move(options)) {
  if (options_.assay) options_.assay->validate();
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

Decoding Bayes::decode_on_bench(const Design& design, const Results& results, const Bench& bench,
                                const Poll& poll) const {
  const std::vector<Retest>& retests = bench.retests;
  check_prevalence(options_, design);
  const Plate plate(design, results, retests);
  const Priors priors(options_, plate);
  const Posterior posterior = sample_posterior(plate, priors, options_.seed, poll);
  Diagnosis diagnosis = diagnose(plate, priors, posterior);

  Decoding decoding;
  decoding.support = best_guess(plate, posterior);
  make_calls(plate, posterior, diagnosis, options_, decoding);
  decoding.unexplained_pools = detail::pools_with_none(design, results, decoding.support).indices();
  decoding.findings = std::move(diagnosis.findings);
  decoding.expected_missed = posterior.expected_missed;
  decoding.probabilities = hedged(posterior.positive, plate, diagnosis);
  if (!retests.empty()) {
    // These calls have seen the retests, so it takes the first ones to show a contradiction.
    const Decoding first = decode(design, results, poll);
    std::copy_if(first.positive.begin(), first.positive.end(),
                 std::back_inserter(decoding.positive),
                 [&](Index sample) { return plate.was_retested(sample); });
    std::sort(decoding.positive.begin(), decoding.positive.end());
    decoding = detail::conclude(design, results, decoding, bench);
    if (!diagnosis.no_positives && !diagnosis.overloaded) {
      keep_settled_calls(plate, first, options_, decoding);
    }
  } else {
    decoding = detail::conclude(design, results, decoding, bench);
  }
  decoding.loads = loads_of(decoding, posterior, plate, priors.assay());
  return decoding;
}

Indices Bayes::find_support(const Design& design, const Results& results, const Poll& poll) const {
  return decode(design, results, poll).support;
}

}  // namespace poolsieve
