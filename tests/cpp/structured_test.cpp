#include "poolsieve/structured.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <stdexcept>
#include <vector>

#include "designs/field.hpp"
#include "poolsieve/designs.hpp"
#include "poolsieve/poolsieve.h"
#include "random.hpp"

namespace poolsieve::designs {
namespace {

std::vector<Indices> columns_of(const Design& design) {
  std::vector<Indices> columns(design.n_samples());
  for (Index sample = 0; sample < columns.size(); ++sample)
    design.pools_of(sample, columns[sample]);
  return columns;
}

std::size_t plain_overlap(const Design& design) {
  const auto columns = columns_of(design);
  std::size_t most = 0;
  Indices shared;
  for (auto one = columns.begin(); one != columns.end(); ++one) {
    for (auto other = columns.begin(); other != one; ++other) {
      shared.clear();
      std::set_intersection(one->begin(), one->end(), other->begin(), other->end(),
                            std::back_inserter(shared));
      most = std::max(most, shared.size());
    }
  }
  return most;
}

std::uint64_t digest(const Design& design) {
  std::uint64_t hash = design.n_pools();
  for (const Indices& pools : columns_of(design)) {
    for (const Index pool : pools) hash = detail::mix(hash + pool);
  }
  return hash;
}

void expect_even(const Design& design, std::size_t weight) {
  const auto& sizes = design.pool_sizes();
  const auto [least, most] = std::minmax_element(sizes.begin(), sizes.end());
  EXPECT_LE(*most - *least, 1U);
  for (const auto each : design.weights()) ASSERT_EQ(each, weight);
}

TEST(Field, ObeysTheFieldLaws) {
  for (const Index order : {2U, 3U, 4U, 7U, 8U, 9U, 16U, 25U, 27U}) {
    const detail::Field field(order);
    for (Index a = 0; a < order; ++a) {
      int inverses = 0;
      for (Index b = 0; b < order; ++b) {
        inverses += field.multiply(a, b) == 1 ? 1 : 0;
        for (Index c = 0; c < order; ++c) {
          ASSERT_EQ(field.multiply(a, field.add(b, c)),
                    field.add(field.multiply(a, b), field.multiply(a, c)));
        }
      }
      EXPECT_EQ(inverses, a == 0 ? 0 : 1);
    }
  }
}

TEST(Balanced, IsEvenAndNoWorseThanItsStartAtEverySmallSize) {
  for (const std::size_t samples : {1U, 2U, 7U, 23U}) {
    for (const std::size_t pools : {1U, 3U, 9U, 14U}) {
      for (std::size_t weight = 1; weight <= pools; weight += 1 + (weight / 3 * 5)) {
        const Design design = balanced(samples, pools, weight, 5);
        ASSERT_EQ(design.n_samples(), samples);
        ASSERT_EQ(design.n_pools(), pools);
        expect_even(design, weight);
        EXPECT_LE(plain_overlap(design), plain_overlap(constant_weight(samples, pools, weight, 5)));
      }
    }
  }
}

TEST(Balanced, FindsASteinerTripleSystem) { EXPECT_EQ(plain_overlap(balanced(70, 21, 3, 0)), 1U); }

// These values describe plates that may have been pipetted. Never change them.
TEST(Balanced, GivesTheSameDesignForASeedInEveryRelease) {
  EXPECT_EQ(digest(balanced(961, 93, 3, 1)), 6159056442641880959U);
  EXPECT_EQ(digest(balanced(384, 48, 4, 0)), 14640111923431076481U);  // The search gives up.
  EXPECT_EQ(digest(balanced(20, 16, 4, 0)), 17348667504628706849U);   // With steps uphill.
  EXPECT_EQ(digest(balanced(384, 50, 6, 7)), 12830223730378917459U);
  EXPECT_EQ(digest(balanced(60, 64, 8, 2)), 5569086275507881762U);   // From a Reed-Solomon start.
  EXPECT_EQ(digest(balanced(343, 50, 7, 2)), 1445060209622725587U);  // The same, with a spare pool.
  EXPECT_EQ(digest(balanced(60, 90, 12, UINT64_MAX)), 11295239185654784935U);  // Without a table.
}

TEST(ReedSolomon, GivesTheSameDesignInEveryRelease) {
  EXPECT_EQ(digest(reed_solomon(384, 48, 6)), 18164511681210578952U);
  EXPECT_EQ(digest(reed_solomon(500, 90, 10)), 5429649745982925844U);
}

TEST(Balanced, StopsWhenThePollThrows) {
  int calls = 0;
  const Poll poll = [&] {
    if (++calls > 100) throw std::runtime_error("stop");
  };
  EXPECT_THROW(balanced(384, 48, 5, 0, poll), std::runtime_error);
}

TEST(Overlap, MatchesThePlainCountOnSparseAndDenseDesigns) {
  std::uint64_t seed = 0;
  for (const std::size_t samples : {1U, 2U, 30U, 90U}) {
    for (const std::size_t pools : {1U, 6U, 70U, 200U}) {
      for (const double p : {0.002, 0.02, 0.1, 0.5, 1.0}) {
        const Design design = bernoulli(samples, pools, p, ++seed);
        EXPECT_EQ(largest_overlap(design), plain_overlap(design)) << seed;
      }
    }
  }
}

TEST(Indistinguishable, GroupsSamplesWithTheSamePools) {
  const Design design = Design::from_samples(3, {{0, 1}, {2}, {}, {1, 0}, {0}, {}, {0, 1}});
  EXPECT_EQ(indistinguishable(design), (std::vector<Indices>{{0, 3, 6}, {2, 5}}));
}

TEST(Multichannel, EveryChannelOfAStrokeGoesTheSameWay) {
  for (const bool turned : {false, true}) {
    const auto pools = columns_of(multichannel(381, 48, 3, 8, 1, turned));
    for (Index sample = 0; sample < pools.size(); ++sample) {
      const Index channel = sample % 8;
      Indices expected;
      for (const Index pool : pools[sample - channel]) {
        EXPECT_TRUE(pool % 8 == 0 || (turned && pool % 8 == 7));
        expected.push_back(pool % 8 == 0 ? pool + channel : pool - channel);
      }
      EXPECT_EQ(pools[sample], expected);
    }
  }
  EXPECT_EQ(plain_overlap(multichannel(384, 48, 3, 8, 1)), 3U);
  EXPECT_EQ(plain_overlap(multichannel(384, 48, 3, 8, 1, true)), 2U);
}

TEST(Multichannel, IsInTheCInterfaceWithItsEmptyPools) {
  poolsieve_design* design = nullptr;
  ASSERT_EQ(poolsieve_design_multichannel(10, 16, 1, 8, 0, 0, &design, nullptr), POOLSIEVE_OK);
  std::size_t pools = 0;
  EXPECT_EQ(poolsieve_design_size(design, nullptr, &pools, nullptr, nullptr), POOLSIEVE_OK);
  EXPECT_EQ(pools, 16U);
  poolsieve_free(design);
  EXPECT_NE(poolsieve_design_multichannel(10, 15, 1, 8, 0, 0, &design, nullptr), POOLSIEVE_OK);
}

TEST(Structured, RefusesImpossibleShapes) {
  EXPECT_THROW(balanced(10, 4, 5, 0), std::invalid_argument);
  EXPECT_THROW(balanced(10, 4, 0, 0), std::invalid_argument);
  EXPECT_THROW(balanced(0, 4, 2, 0), std::invalid_argument);
  EXPECT_THROW(reed_solomon(10, 36, 6), std::invalid_argument);
  EXPECT_THROW(reed_solomon(10, 36, 0), std::invalid_argument);
  EXPECT_THROW(array(10, 0, 3), std::invalid_argument);
  EXPECT_THROW(array(0, 3, 3), std::invalid_argument);
  EXPECT_THROW(hypercube(10, 1, 3), std::invalid_argument);
  EXPECT_THROW(hypercube(10, 3, SIZE_MAX), std::invalid_argument);
  EXPECT_THROW(multichannel(10, 16, 0, 8, 0), std::invalid_argument);
  EXPECT_THROW(multichannel(SIZE_MAX, 16, 2, 8, 0), std::invalid_argument);
  EXPECT_THROW(dorfman(10, 0), std::invalid_argument);
  EXPECT_THROW(dorfman(SIZE_MAX, 2), std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve::designs
