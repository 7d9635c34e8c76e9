#include <gtest/gtest.h>

#include <cstdint>
#include <stdexcept>
#include <vector>

#include "poolsieve/baselines.hpp"
#include "test_tools.hpp"

namespace poolsieve {
namespace {

TEST(Saffron, PeelsBinsWithTwoPositives) {
  const auto scheme = SaffronScheme::within(1000, 3000, 6, 1, {}, false);
  const Design design = designs::saffron(scheme);
  const Indices positives{0, 17, 18, 511, 512, 999};
  EXPECT_EQ(design.n_pools(), 3000U);
  EXPECT_EQ(Saffron(scheme).support(design, clean_results(design, positives)), positives);
}

TEST(Splitting, FindsThePositivesInBothForms) {
  const Indices positives{0, 17, 512, 999};
  for (const auto& scheme :
       {SplittingScheme::noiseless(1000, 600, 4, 1), SplittingScheme::noisy(1000, 1500, 4, 1, 3)}) {
    const Design design = designs::splitting(scheme);
    EXPECT_EQ(Splitting(scheme).support(design, clean_results(design, positives)), positives);
  }
}

TEST(Baselines, WorkAtEverySmallSizeOnAPlateThatIsAllPositive) {
  for (std::size_t samples = 1; samples <= 18; ++samples) {
    for (const std::size_t k : {std::size_t{1}, samples}) {
      const auto tree = SplittingScheme::noisy(samples, 100, k, 2);
      const Design design = designs::splitting(tree);
      const auto lit = Results::from_binary(std::vector<std::uint8_t>(design.n_pools(), 1));
      EXPECT_EQ(Splitting(tree).support(design, lit).size(), samples);

      const auto code = SaffronScheme::within(samples, 100, k, 2);
      const Design bins = designs::saffron(code);
      const Indices last{static_cast<Index>(samples - 1)};
      EXPECT_EQ(Saffron(code).support(bins, clean_results(bins, last)), last);
    }
  }
}

// A saved design is decoded from its seed: never change these values.
TEST(Baselines, SeedsArePinned) {
  EXPECT_EQ(digest(designs::saffron(SaffronScheme::within(1000, 3000, 6, 1, {}, false))),
            9792436140709854821U);
  EXPECT_EQ(digest(designs::splitting(SplittingScheme::noiseless(1000, 600, 4, 1))),
            10855785645680737717U);
  EXPECT_EQ(digest(designs::splitting(SplittingScheme::noisy(1000, 1500, 4, 1, 3))),
            12504700481072314823U);
}

TEST(Baselines, RefuseADesignOfAnotherSeed) {
  const Design bins = designs::saffron(SaffronScheme::within(1000, 600, 3, 1));
  EXPECT_THROW(
      Saffron(SaffronScheme::within(1000, 600, 3, 2)).decode(bins, clean_results(bins, {})),
      std::invalid_argument);
  const Design tree = designs::splitting(SplittingScheme::noiseless(1000, 600, 3, 1));
  const Splitting other(SplittingScheme::noiseless(1000, 600, 3, 2));
  EXPECT_THROW(other.decode(tree, clean_results(tree, {})), std::invalid_argument);
}

TEST(Baselines, RefuseSchemesOutOfRange) {
  EXPECT_THROW(designs::saffron({}), std::invalid_argument);
  EXPECT_THROW(designs::splitting({}), std::invalid_argument);
  EXPECT_THROW(Saffron({100, 4, 5, false, 0}), std::invalid_argument);
  EXPECT_THROW(Saffron({100, SIZE_MAX, 5, false, 0}), std::invalid_argument);
  EXPECT_THROW(SplittingScheme::noiseless(1000, 600, 3, 1, SIZE_MAX), std::invalid_argument);
  EXPECT_THROW(Splitting(SplittingScheme::noisy(1000, 600, 3, 1, 2)), std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve
