#include "poolsieve/mask.hpp"

#include <gtest/gtest.h>

#include <stdexcept>
#include <utility>
#include <vector>

namespace poolsieve {
namespace {

TEST(Mask, IsEmptyAfterAMove) {
  std::vector<Mask> masks(2, Mask(100));
  masks[0].set(3);
  masks[1] = std::move(masks[0]);
  EXPECT_TRUE(masks[1].test(3));
  EXPECT_THROW(masks[0].test(3), std::invalid_argument);
}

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
