#include "decoders/retests.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "check.hpp"
#include "decoders/evidence.hpp"

namespace poolsieve {
namespace {

Mask mask_of(const Design& design, const Indices& samples) {
  Mask mask(design.n_samples());
  for (const Index sample : samples) mask.set(sample);
  return mask;
}

/// The positive pools that had a member called positive or retest, and now have none.
std::size_t count_emptied(const Design& design, const Results& results, const Decoding& before,
                          const Decoding& after) {
  const auto without_suspect = [&](const Decoding& calls) {
    Indices suspects;
    std::merge(calls.positive.begin(), calls.positive.end(), calls.retest.begin(),
               calls.retest.end(), std::back_inserter(suspects));
    return detail::pools_with_none(design, results, suspects);
  };
  const Mask earlier = without_suspect(before);
  const Indices now = without_suspect(after).indices();
  return std::count_if(now.begin(), now.end(), [&](Index pool) { return !earlier.test(pool); });
}

}  // namespace

std::vector<Retest> detail::tidy_retests(const Design& design, const Results& results,
                                         std::vector<Retest> retests) {
  check_results(design, results);
  std::sort(retests.begin(), retests.end(),
            [](const Retest& a, const Retest& b) { return a.sample < b.sample; });
  for (std::size_t at = 0; at < retests.size(); ++at) {
    Retest& retest = retests[at];
    if (retest.sample >= design.n_samples()) {
      fail("a retest's sample must be under ", design.n_samples(), ", got ", retest.sample);
    }
    if (at > 0 && retests[at - 1].sample == retest.sample) {
      fail("the retests list sample ", retest.sample, " twice; keep the result that counts");
    }
    if (!retest.ct) continue;
    if (!retest.positive) fail("the retest of sample ", retest.sample, " is negative but has a Ct");
    require_positive("a retest's Ct", *retest.ct);
    if (*retest.ct > results.cutoff().value_or(*retest.ct)) retest = {retest.sample, false};
  }
  return retests;
}

Decoding apply_retests(const Design& design, const Results& results, const Decoding& decoding,
                       const std::vector<Retest>& retests) {
  Mask support = mask_of(design, decoding.support);
  Mask positive = mask_of(design, decoding.positive);
  Mask open = mask_of(design, decoding.retest);
  Decoding final = decoding;
  final.overturned.clear();
  for (const Retest& retest : detail::tidy_retests(design, results, retests)) {
    const bool was_positive = positive.test(retest.sample);
    const bool was_negative = !was_positive && !open.test(retest.sample);
    if (retest.positive ? was_negative : was_positive) final.overturned.push_back(retest.sample);
    open.reset(retest.sample);
    for (Mask* const mask : {&support, &positive}) {
      retest.positive ? mask->set(retest.sample) : mask->reset(retest.sample);
    }
  }

  final.support = support.indices();
  final.positive = positive.indices();
  final.retest = open.indices();
  final.unexplained_pools = detail::pools_with_none(design, results, final.support).indices();
  if (const std::size_t overturned = final.overturned.size(); overturned != 0) {
    final.warnings.push_back(detail::text(
        overturned, overturned == 1 ? " retest contradicts" : " retests contradict",
        " the pools, and the calls follow the retests. Check that no samples were mixed up."));
  }
  if (const std::size_t emptied = count_emptied(design, results, decoding, final); emptied != 0) {
    final.warnings.push_back(detail::text(
        "After the retests, no sample is left to explain ", emptied,
        emptied == 1 ? " positive pool" : " positive pools",
        ". Look for contamination, a mix-up or a failed retest before you report negatives."));
  }
  return final;
}

}  // namespace poolsieve
