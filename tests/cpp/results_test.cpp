#include "poolsieve/results.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

namespace poolsieve {
namespace {

TEST(Results, EachPoolIsExactlyOneOfPositiveNegativeAndMissing) {
  for (const std::size_t pools : {1U, 7U, 8U, 63U, 64U, 65U, 200U}) {
    std::vector<std::uint8_t> outcomes(pools);
    std::vector<std::uint8_t> missing(pools);
    for (std::size_t pool = 0; pool < pools; pool += 3) outcomes[pool] = 1;
    for (std::size_t pool = 2; pool < pools; pool += 5) missing[pool] = 1;
    const Results results = Results::from_binary(outcomes, missing);
    for (std::size_t pool = 0; pool < pools; ++pool) {
      EXPECT_EQ(results.missing().test(pool), missing[pool] == 1);
      EXPECT_EQ(results.positive().test(pool), missing[pool] == 0 && outcomes[pool] == 1);
    }
    EXPECT_EQ(results.positive().count() + results.negative().count() + results.missing().count(),
              pools);
  }
}

TEST(Results, ACtPastTheCutoffIsNegative) {
  const Results results = Results::from_ct({30, std::nan(""), 36.5, 36}, 36);
  EXPECT_EQ(results.positive().indices(), (Indices{0, 3}));
  EXPECT_TRUE(std::isnan(results.ct()[2]));
}

TEST(Results, RefuseBadInput) {
  EXPECT_THROW(Results::from_binary({}), std::invalid_argument);
  EXPECT_THROW(Results::from_binary({0, 2}), std::invalid_argument);
  EXPECT_THROW(Results::from_binary({0, 1}, {1}), std::invalid_argument);
  EXPECT_THROW(Results::from_binary({0, 1}, {1, 2}), std::invalid_argument);
  EXPECT_THROW(Results::from_ct({30, 0}), std::invalid_argument);
  EXPECT_THROW(Results::from_ct({30, HUGE_VAL}), std::invalid_argument);
  EXPECT_THROW(Results::from_ct({30}, std::nan("")), std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve
