// The tests of one round, or of one plate of retests, as every part of the decoder sees them.
#pragma once

#include <memory>
#include <vector>

#include "decoders/model/geometry.hpp"
#include "poolsieve/results.hpp"

namespace poolsieve::detail {

struct TestRound {
  Design design;  ///< Over all the samples of the run, so that each has one number throughout.
  Results results;
  std::shared_ptr<const Geometry> geometry;  ///< Null for retests, whose wells are not known.
  bool is_fixed_scheme = false;

  bool is_retests() const noexcept { return geometry == nullptr; }
};

/// In the order in which they were run, with the retests last.
using TestRounds = std::vector<TestRound>;

/// The results with pool i given the reading of pool `read_as[i]`, or none if that is kNoPool.
Results reread(const Results& results, const Indices& read_as);
/// The results with these pools missing too.
Results without(const Results& results, const Indices& pools);

}  // namespace poolsieve::detail
