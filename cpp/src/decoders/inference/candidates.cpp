#include "decoders/inference/candidates.hpp"

namespace poolsieve::detail::bayes {

Candidates::Candidates(const Model& model)
    : plate_(model.plate()), members_(plate_.n_positive()), has_(plate_.n_samples()) {
  constexpr double kWorthSampling = 0.005;
  constexpr double kHighPrevalence = 0.1;
  const Priors& priors = model.priors();
  const double dropout = model.instruments(priors.typical())[0].dropout;
  for (Index sample = 0; sample < plate_.n_samples(); ++sample) {
    std::size_t against = plate_.negative_pools_of(sample).size();
    if (against == 0) {
      if (!plate_.pools_of(sample).empty()) add(sample);
      continue;
    }
    const double prior = priors.learns_prevalence() ? kHighPrevalence : priors.chance(sample);
    double odds = prior / (1 - prior);
    for (; against != 0 && odds >= kWorthSampling; --against) odds *= dropout;
    if (odds >= kWorthSampling) add(sample);
  }
  for (Index pool = 0; pool < plate_.positive_wells(); ++pool) {
    n_uncovered_ += members_[pool].empty() ? 1 : 0;
  }
}

Indices Candidates::samples() const {
  Indices samples(list_.size());
  for (Index number = 0; number < samples.size(); ++number) samples[number] = list_[number].sample;
  return samples;
}

Candidate Candidates::describe(Index sample) const noexcept {
  const Range pools = plate_.pools_of(sample);
  return {sample, pools, plate_.positive_pools_of(sample).size(), plate_.least_dilution(pools)};
}

void Candidates::add(Index sample) {
  for (const Index pool : plate_.positive_pools_of(sample)) {
    members_[pool].push_back(static_cast<Index>(list_.size()));
  }
  list_.push_back(describe(sample));
  has_.set(sample);
}

}  // namespace poolsieve::detail::bayes
