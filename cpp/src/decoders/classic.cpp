#include "poolsieve/classic.hpp"

#include <algorithm>
#include <queue>
#include <utility>

#include "check.hpp"
#include "decoders/evidence.hpp"
#include "decoders/lane_rule.hpp"

namespace poolsieve {
namespace {

using detail::Evidence;

// A share times a count can fall just short of the whole number that it means: 0.29 * 100.
constexpr double kRounding = 1e-9;

/// More positive pools first; equal ones keep their order.
Indices ranked(const Evidence& evidence, Indices samples) {
  std::stable_sort(samples.begin(), samples.end(), [&](Index x, Index y) {
    return evidence.positive()[x] > evidence.positive()[y];
  });
  return samples;
}

/// `chosen`, cut to k or filled up from the other candidates.
Indices fit(Indices chosen, std::optional<std::size_t> k, const Evidence& evidence) {
  if (!k) return chosen;
  detail::check_k(*k, evidence.positive().size());
  if (chosen.size() < *k) {
    Mask taken(evidence.positive().size());
    for (const Index sample : chosen) taken.set(sample);
    for (const Index sample : ranked(evidence, evidence.candidates())) {
      if (!taken.test(sample)) chosen.push_back(sample);
    }
  }
  chosen.resize(std::min(*k, chosen.size()));
  return chosen;
}

Indices definite(const Design& design, const Results& results, const Indices& candidates) {
  return detail::samples_in(design, detail::pools_with_one(design, results, candidates),
                            candidates);
}

/// Greedy set cover. A gain can only fall, so it is counted again only when it heads the queue.
void cover(const Design& design, Mask unexplained, const Indices& candidates, Indices& chosen) {
  using Entry = std::pair<std::uint32_t, Index>;  // The gain, and ~sample for the order of ties.
  const detail::Counts gains = design.count_pools(unexplained, candidates);
  std::priority_queue<Entry> queue;
  for (std::size_t at = 0; at < candidates.size(); ++at) {
    if (gains[at] != 0) queue.emplace(gains[at], ~candidates[at]);
  }
  Indices pools;
  while (!queue.empty()) {
    const Entry head = queue.top();
    queue.pop();
    const Index sample = ~head.second;
    std::uint32_t gain = 0;
    detail::DesignAccess::matrix(design).count_some(unexplained, &sample, 1, &gain);
    if (gain == head.first) {
      chosen.push_back(sample);
      design.pools_of(sample, pools);
      for (const Index pool : pools) unexplained.reset(pool);
    } else if (gain != 0) {
      queue.emplace(gain, head.second);
    }
  }
}

Indices mostly_positive(const Evidence& evidence, double alpha) {
  Indices kept;
  for (Index sample = 0; sample < evidence.positive().size(); ++sample) {
    const std::uint32_t positive = evidence.positive()[sample];
    const std::uint32_t readable = evidence.readable()[sample];
    if (readable - positive <= alpha * readable + kRounding && positive != 0) {
      kept.push_back(sample);
    }
  }
  return kept;
}

}  // namespace

Indices Comp::find_support(const Design& design, const Results& results,
                           const Poll& /*poll*/) const {
  const Evidence evidence(design, results);
  return k_ ? fit({}, k_, evidence) : evidence.candidates();
}

bool Comp::has_lane_rule(detail::LaneRule& rule) const {
  rule.kind = detail::LaneRule::Kind::kComp;
  rule.k = k_;
  return true;
}

Indices Dd::find_support(const Design& design, const Results& results, const Poll& /*poll*/) const {
  const Evidence evidence(design, results);
  return fit(ranked(evidence, definite(design, results, evidence.candidates())), k_, evidence);
}

bool Dd::has_lane_rule(detail::LaneRule& rule) const {
  rule.kind = detail::LaneRule::Kind::kDd;
  rule.k = k_;
  return true;
}

Indices Scomp::find_support(const Design& design, const Results& results,
                            const Poll& /*poll*/) const {
  const Evidence evidence(design, results);
  const Indices candidates = evidence.candidates();
  Indices chosen = ranked(evidence, definite(design, results, candidates));
  if (chosen.size() < candidates.size()) {
    cover(design, detail::pools_with_none(design, results, chosen), candidates, chosen);
  }
  return fit(std::move(chosen), k_, evidence);
}

NoisyComp::NoisyComp(double alpha) : alpha_(alpha) { detail::require_fraction("alpha", alpha); }

Indices NoisyComp::find_support(const Design& design, const Results& results,
                                const Poll& /*poll*/) const {
  return mostly_positive(Evidence(design, results), alpha_);
}

NoisyDd::NoisyDd(double alpha, double beta) : alpha_(alpha), beta_(beta) {
  detail::require_fraction("alpha", alpha);
  detail::require_fraction("beta", beta);
}

Indices NoisyDd::find_support(const Design& design, const Results& results,
                              const Poll& /*poll*/) const {
  const Evidence evidence(design, results);
  const Indices kept = mostly_positive(evidence, alpha_);
  const detail::Counts alone =
      design.count_pools(detail::pools_with_one(design, results, kept), kept);
  Indices chosen;
  for (std::size_t at = 0; at < kept.size(); ++at) {
    if (alone[at] != 0 && alone[at] + kRounding >= beta_ * evidence.readable()[kept[at]]) {
      chosen.push_back(kept[at]);
    }
  }
  return chosen;
}

}  // namespace poolsieve
