#include "decoders/inference/inference.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "decoders/inference/plain.hpp"
#include "decoders/inference/sampler.hpp"
#include "decoders/inference/support.hpp"
#include "findings.hpp"
#include "matrix.hpp"

namespace poolsieve::detail::bayes {
namespace {

std::vector<Leak> leaks_of(const Task& task, const TestRounds& rounds, const Plate& plate) {
  std::vector<Leak> leaks(plate.n_positive());
  for (Index number = 0; number < rounds.size(); ++number) {
    const TestRound& round = rounds[number];
    if (round.is_retests() || round.results.ct().empty()) continue;
    Indices splashed;
    for (const Finding& finding : task.suspected) {
      if (finding.code != code::kCarryOver || finding.round != number) continue;
      splashed.insert(splashed.end(), finding.pools.begin(), finding.pools.end());
    }
    const Indices lit = round.results.positive().indices();
    const std::vector<Leak> found = possible_leaks(round.results, *round.geometry, splashed);
    for (const Index pool : plate.with_ct()) {
      const Pool& own = plate.pools()[pool];
      if (own.round != number || own.origin == kNoPool) continue;
      leaks[pool] = found[std::lower_bound(lit.begin(), lit.end(), own.origin) - lit.begin()];
    }
  }
  return leaks;
}

}  // namespace

Inference::Inference(const Task& task, const TestRounds& rounds, double effort)
    : plate(rounds, task.options.assay.value_or(Assay{})),
      priors(task.options, plate.has_ct()),
      leaks(leaks_of(task, rounds, plate)) {
  const Model model(plate, priors, leaks, DesignAccess::matrix(rounds.front().design).kernel());
  const bool is_plain = DesignAccess::matrix(rounds.front().design).shape().max_weight <= 1;
  std::optional<Posterior> summed = is_plain ? sum_plain_pools(model, task.poll) : std::nullopt;
  posterior =
      summed ? std::move(*summed) : sample_posterior(model, task.options, effort, task.poll);
  support = best_guess(plate, posterior);
}

Decoding estimates_of(const Inference& inference) {
  const Plate& plate = inference.plate;
  const Posterior& posterior = inference.posterior;
  Decoding decoding;
  decoding.support = inference.support;
  decoding.expected_missed = posterior.expected_missed;
  decoding.prevalence = posterior.prevalence;
  decoding.probabilities = posterior.positive;
  if (plate.has_ct()) decoding.loads.resize(plate.n_samples());
  for (const Suspect& suspect : posterior.suspects) {
    if (std::isnan(suspect.level) || !plate.has_ct(suspect.sample)) continue;
    decoding.loads[suspect.sample] = inference.priors.assay().lod * std::exp(suspect.level);
  }
  return decoding;
}

}  // namespace poolsieve::detail::bayes
