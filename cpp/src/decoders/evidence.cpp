#include "decoders/evidence.hpp"

#include <algorithm>
#include <utility>

#include "check.hpp"

namespace poolsieve::detail {

Evidence::Evidence(const Design& design, const Results& results)
    : weights_(&design.weights()), positive_(design.count_pools(results.positive())) {
  if (!results.missing().any()) return;
  readable_ = design.count_pools(results.missing());
  std::transform(weights_->begin(), weights_->end(), readable_.begin(), readable_.begin(),
                 [](auto weight, auto missing) { return weight - missing; });
}

Indices Evidence::candidates() const {
  constexpr std::size_t kStretch = 32;
  const std::uint32_t* const total = readable().data();
  Indices found;
  for (std::size_t first = 0; first < positive_.size(); first += kStretch) {
    const std::size_t last = std::min(first + kStretch, positive_.size());
    std::uint32_t matches = 0;  // Most stretches have none, and this loop runs on vectors.
    for (std::size_t j = first; j < last; ++j) matches += positive_[j] == total[j] ? 1U : 0U;
    for (std::size_t j = first; matches != 0 && j < last; ++j) {
      if (positive_[j] == total[j] && total[j] != 0) found.push_back(static_cast<Index>(j));
    }
  }
  return found;
}

Mask pools_with_one(const Design& design, const Results& results, const Indices& samples) {
  return DesignAccess::matrix(design).occupancy(results.positive(), samples).one;
}

Mask pools_with_none(const Design& design, const Results& results, const Indices& samples) {
  return DesignAccess::matrix(design).occupancy(results.positive(), samples).none;
}

Indices samples_in(const Design& design, const Mask& pools, Indices samples) {
  const Counts counts = design.count_pools(pools, samples);
  std::size_t kept = 0;
  for (std::size_t at = 0; at < samples.size(); ++at) {
    if (counts[at] != 0) samples[kept++] = samples[at];
  }
  samples.resize(kept);
  return samples;
}

Indices members_of(const Design& design, const Indices& pools) {
  Mask chosen(design.n_pools());
  for (const Index pool : pools) chosen.set(pool);
  const Counts within = pools.empty() ? design.weights() : design.count_pools(chosen);
  Indices members;
  for (Index sample = 0; sample < within.size(); ++sample) {
    if (within[sample] != 0) members.push_back(sample);
  }
  return members;
}

Indices tidy_support(const Design& design, const Results& results, Indices support) {
  std::sort(support.begin(), support.end());
  if (const auto twice = std::adjacent_find(support.begin(), support.end());
      twice != support.end()) {
    fail("the support lists sample ", *twice, " twice");
  }
  return samples_in(design, results.positive(), std::move(support));
}

void sort_unique(Indices& indices) {
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

void check_indices(const char* name, const Indices& indices, std::size_t count) {
  for (const Index index : indices) {
    if (index >= count) fail(name, " must be under ", count, ", got ", index);
  }
}

void check_results(const Design& design, const Results& results) {
  if (results.n_pools() != design.n_pools()) {
    fail("the design has ", design.n_pools(), " pools but there are results for ",
         results.n_pools(), "; give one result for each pool, and mark failed pools as missing");
  }
}

void check_k(std::size_t k, std::size_t samples) {
  if (k > samples) fail("k must be at most the number of samples (", samples, "), got ", k);
}

}  // namespace poolsieve::detail
