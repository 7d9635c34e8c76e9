#include "decoders/model/round.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace poolsieve::detail {

Results reread(const Results& results, const Indices& read_as) {
  const auto taken = [&](const std::vector<double>& values) {
    std::vector<double> moved(values.empty() ? 0 : read_as.size(), std::nan(""));
    for (std::size_t pool = 0; pool < moved.size(); ++pool) {
      if (read_as[pool] != kNoPool) moved[pool] = values[read_as[pool]];
    }
    return moved;
  };
  std::vector<std::uint8_t> positive(read_as.size());
  std::vector<std::uint8_t> missing(read_as.size());
  for (std::size_t pool = 0; pool < read_as.size(); ++pool) {
    const Index source = read_as[pool];
    missing[pool] = source == kNoPool || results.missing().test(source) ? 1 : 0;
    positive[pool] = missing[pool] == 0 && results.positive().test(source) ? 1 : 0;
  }
  if (results.ct().empty()) return Results::from_binary(positive, missing);
  return Results::from_ct(taken(results.ct()), results.cutoff(), missing)
      .with_controls(taken(results.control_ct()), results.negative_controls());
}

Results without(const Results& results, const Indices& pools) {
  if (pools.empty()) return results;
  Indices read_as(results.n_pools());
  std::iota(read_as.begin(), read_as.end(), 0);
  for (const Index pool : pools) read_as[pool] = kNoPool;
  return reread(results, read_as);
}

}  // namespace poolsieve::detail
