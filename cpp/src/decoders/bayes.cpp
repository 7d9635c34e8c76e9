#include "poolsieve/bayes.hpp"

#include <algorithm>
#include <utility>

#include "check.hpp"
#include "decoders/policy/thresholds.hpp"
#include "decoders/policy/weighing.hpp"

namespace poolsieve {
namespace {

using detail::Call;

/// Lets the retests speak about the other samples too. The retested ones keep the pools' calls, so
/// that `conclude` can see a contradiction.
void learn_from_retests(const detail::bayes::Case& plate_case, const Results& results,
                        Decoding& decoding) {
  detail::bayes::Opinion later = consider(plate_case, results, plate_case.bench.retests);
  detail::Calls calls = detail::calls_of(plate_case.design, decoding);
  Mask fixed(calls.size());  // No inference may lift what a stop or a mishap holds back.
  for (const Finding& finding : decoding.findings) {
    if (finding.holds_positives) {
      std::replace(later.calls.begin(), later.calls.end(), Call::kPositive, Call::kRetest);
    }
    if (finding.severity != Severity::kStop && finding.pools.empty()) continue;
    for (const Index sample : finding.samples) fixed.set(sample);
  }
  for (const Retest& retest : plate_case.bench.retests) {
    fixed.set(retest.sample);
    decoding.probabilities[retest.sample] = later.decoding.probabilities[retest.sample];
  }
  for (Index sample = 0; sample < calls.size(); ++sample) {
    if (fixed.test(sample)) continue;
    double& chance = decoding.probabilities[sample];
    const double now = later.decoding.probabilities[sample];
    calls[sample] = detail::bayes::after_retests(
        calls[sample], later.calls[sample], std::exchange(chance, now), now, plate_case.options);
  }
  decoding.support = std::move(later.decoding.support);
  for (const Index sample : decoding.support) {
    if (!fixed.test(sample) && calls[sample] == Call::kNegative) calls[sample] = Call::kRetest;
  }
  detail::store(calls, decoding);
  decoding.loads = std::move(later.decoding.loads);
  decoding.expected_missed = later.decoding.expected_missed;
  decoding.prevalence = later.decoding.prevalence;
}

}  // namespace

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

Decoding Bayes::decode_on_bench(const Design& design, const Results& results, const Bench& bench,
                                const Poll& poll) const {
  const detail::bayes::Case plate_case(design, bench, options_, poll);
  Decoding decoding = detail::weigh_readings(plate_case, results);
  if (!bench.retests.empty()) learn_from_retests(plate_case, results, decoding);
  decoding = detail::conclude(design, results, std::move(decoding), bench);
  const detail::Calls calls = detail::calls_of(design, decoding);
  for (Index sample = 0; sample < decoding.loads.size(); ++sample) {
    if (calls[sample] != Call::kPositive && calls[sample] != Call::kRetest)
      decoding.loads[sample] = 0;
  }
  return decoding;
}

Indices Bayes::find_support(const Design& design, const Results& results, const Poll& poll) const {
  const Bench empty;
  return consider(detail::bayes::Case(design, empty, options_, poll), results, {}).decoding.support;
}

}  // namespace poolsieve
