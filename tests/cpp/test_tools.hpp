#pragma once

#include "poolsieve/design.hpp"
#include "poolsieve/results.hpp"

namespace poolsieve {

/// FNV-1a over the pools' members.
inline std::uint64_t digest(const Design& design) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  Indices members;
  for (Index pool = 0; pool < design.n_pools(); ++pool) {
    design.samples_of(pool, members);
    members.push_back(~Index{0});
    for (const Index sample : members) hash = (hash ^ sample) * 0x100000001b3U;
  }
  return hash;
}

/// What the pools read with no dilution and no error.
inline Results clean_results(const Design& design, const Indices& positives) {
  std::vector<std::uint8_t> outcomes(design.n_pools());
  Indices pools;
  for (const Index sample : positives) {
    design.pools_of(sample, pools);
    for (const Index pool : pools) outcomes[pool] = 1;
  }
  return Results::from_binary(outcomes);
}

}  // namespace poolsieve
