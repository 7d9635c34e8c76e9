#include "poolsieve/mask.hpp"

#include <gtest/gtest.h>

#include <stdexcept>

namespace poolsieve {
namespace {

TEST(Mask, HoldsWhatWasSet) {
  Mask mask(130);
  EXPECT_FALSE(mask.any());
  for (const Index index : {129U, 0U, 64U, 63U, 7U}) mask.set(index);
  mask.reset(7);
  EXPECT_EQ(mask.indices(), (Indices{0, 63, 64, 129}));
  EXPECT_EQ(mask.count(), 4U);
  EXPECT_TRUE(mask.test(64));
  EXPECT_FALSE(mask.test(65));
}

TEST(Mask, RefusesIndicesAndSizesOutOfRange) {
  Mask mask(130);
  EXPECT_THROW(mask.set(130), std::invalid_argument);
  EXPECT_THROW(mask.test(130), std::invalid_argument);
  EXPECT_THROW(Mask{SIZE_MAX}, std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve
