#include "poolsieve/design.hpp"

#include <gtest/gtest.h>

#include <stdexcept>

namespace poolsieve {
namespace {

TEST(Design, EachWayToBuildGivesTheSameLists) {
  for (const Design& design : {Design::from_pools(600, {{599, 0, 64}, {}, {64}}),
                               Design::from_memberships(600, 3, {2, 0, 0, 0}, {64, 599, 64, 0})}) {
    Indices found;
    design.samples_of(0, found);
    EXPECT_EQ(found, (Indices{0, 64, 599}));
    design.pools_of(64, found);
    EXPECT_EQ(found, (Indices{0, 2}));
    design.pools_of(1, found);
    EXPECT_TRUE(found.empty());
    EXPECT_EQ(design.pool_sizes(), (Indices{3, 0, 1}));
    EXPECT_EQ(design.n_memberships(), 4U);
  }
  EXPECT_EQ(Design::from_samples(3, {{2, 0}, {}, {2}}).pool_sizes(), (Indices{1, 0, 2}));
}

TEST(Design, RefusesBadInput) {
  EXPECT_THROW(Design::from_pools(3, {{3}}), std::invalid_argument);
  EXPECT_THROW(Design::from_pools(3, {{1, 0, 1}}), std::invalid_argument);
  EXPECT_THROW(Design::from_pools(3, {}), std::invalid_argument);
  EXPECT_THROW(Design::from_pools(0, {{}}), std::invalid_argument);
  EXPECT_THROW(Design::from_pools(SIZE_MAX, {{0}}), std::invalid_argument);
  EXPECT_THROW(Design::from_samples(2, {{2}}), std::invalid_argument);
  EXPECT_THROW(Design::from_samples(SIZE_MAX, {{2}}), std::invalid_argument);
  EXPECT_THROW(Design::from_memberships(2, 2, {0, 1}, {0}), std::invalid_argument);

  const Design design = Design::from_pools(3, {{0, 1}, {2}});
  Indices found;
  EXPECT_THROW(design.pools_of(3, found), std::invalid_argument);
  EXPECT_THROW(design.samples_of(2, found), std::invalid_argument);
  EXPECT_THROW(design.count_pools(Mask(3)), std::invalid_argument);
  EXPECT_THROW(design.count_pools(Mask(2), {3}), std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve
