// What SAFFRON and splitting share. Each is a code: it has `samples()` and `pools()`, and works
// out `pools_of(sample, out)`, in rising order, from its seed alone.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "check.hpp"
#include "poolsieve/design.hpp"

namespace poolsieve::detail {

/// The least L with 2^L >= count.
inline unsigned ceil_log2(std::size_t count) {
  unsigned bits = 0;
  while (bits < 63 && (std::uint64_t{1} << bits) < count) ++bits;
  return bits;
}

inline void check_budget(std::size_t samples, std::size_t pools, std::size_t k) {
  check_design_size(samples, pools, 0);
  require(k >= 1 && k <= samples, "k", "from 1 to the number of samples", k);
}

template <typename Code>
Design design_of(const Code& code) {
  std::vector<Indices> pools(code.samples());
  for (Index sample = 0; sample < code.samples(); ++sample) code.pools_of(sample, pools[sample]);
  return Design::from_samples(code.pools(), pools);
}

/// Throws unless the design has the code's size and its pools for each of `samples`. Checking
/// every sample would take far longer than decoding.
template <typename Code>
void check_made_by(const Code& code, const char* name, const Design& design,
                   const Indices& samples) {
  bool same = design.n_samples() == code.samples() && design.n_pools() == code.pools();
  Indices expected;
  Indices actual;
  for (std::size_t i = 0; same && i < samples.size(); ++i) {
    code.pools_of(samples[i], expected);
    design.pools_of(samples[i], actual);
    same = expected == actual;
  }
  if (!same) {
    fail("this design is not the ", name, " design that the decoder's parameters describe; ",
         "use the design as it was made, or another decoder");
  }
}

/// The first, middle and last sample.
inline Indices spot_checks(std::size_t samples) {
  return {0, static_cast<Index>(samples / 2), static_cast<Index>(samples - 1)};
}

}  // namespace poolsieve::detail
