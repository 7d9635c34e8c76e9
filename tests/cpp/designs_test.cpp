#include "poolsieve/designs.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "test_tools.hpp"

namespace poolsieve::designs {
namespace {

// A seed may describe a plate that is already pipetted: never change these values.
TEST(RandomDesigns, SeedsArePinned) {
  EXPECT_EQ(digest(bernoulli(5000, 1000, 1.0 / 32, 1)), 0x46f9885bdbad11d4U);
  EXPECT_EQ(digest(bernoulli(100'000, 50, 0.0003, UINT64_MAX)), 0xacc9027ad464987eU);
  EXPECT_EQ(digest(constant_weight(5000, 250, 6, 1)), 0x59ff8bc4a36546b3U);
  EXPECT_EQ(digest(constant_weight(48, 6, 3, 7)), 0xbbf74009b2aacbf1U);
}

TEST(RandomDesigns, RefuseBadInput) {
  for (const double p : {0.0, -1.0, 1.1, std::nan("")}) {
    EXPECT_THROW(bernoulli(10, 10, p, 0), std::invalid_argument);
  }
  EXPECT_THROW(bernoulli(SIZE_MAX, SIZE_MAX, 0.5, 0), std::invalid_argument);
  EXPECT_THROW(bernoulli(0, 10, 0.5, 0), std::invalid_argument);
  EXPECT_THROW(constant_weight(10, 4, 5, 0), std::invalid_argument);
  EXPECT_THROW(constant_weight(10, 4, 0, 0), std::invalid_argument);
  EXPECT_THROW(constant_weight(kMaxSamples, 1000, 100, 0), std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve::designs
