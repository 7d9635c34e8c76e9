#include "poolsieve/decoder.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <stdexcept>

#include "poolsieve/classic.hpp"
#include "poolsieve/designs.hpp"
#include "poolsieve/score.hpp"
#include "random.hpp"
#include "test_tools.hpp"

namespace poolsieve {
namespace {

std::vector<std::shared_ptr<Decoder>> all_decoders(std::size_t k) {
  return {std::make_shared<Score>(k),
          std::make_shared<MaxGap>(),
          std::make_shared<HeuristicMaxGap>(),
          std::make_shared<Comp>(),
          std::make_shared<Dd>(k),
          std::make_shared<Scomp>(),
          std::make_shared<NoisyComp>(),
          std::make_shared<NoisyDd>()};
}

TEST(Decoder, AllFindThePositivesOfAGenerousDesign) {
  const Design design = designs::constant_weight(700, 400, 20, 1);
  const Indices positives{3, 511, 699};
  for (const auto& decoder : all_decoders(3)) {
    const Decoding found = decoder->decode(design, clean_results(design, positives));
    EXPECT_EQ(found.support, positives);
    EXPECT_EQ(found.positive, positives);
    EXPECT_TRUE(found.retest.empty());
    EXPECT_TRUE(decoder->support(design, clean_results(design, {})).empty());
  }
}

TEST(Decoder, TwinsAndUnreadSamplesAreRetestsAndAStrayPoolIsUnexplained) {
  const Design design = Design::from_pools(5, {{0, 1}, {0, 1, 2}, {2, 3}, {3}, {4}});
  const Decoding found =
      Scomp().decode(design, Results::from_binary({1, 1, 0, 1, 0}, {0, 0, 0, 0, 1}));
  EXPECT_EQ(found.support, (Indices{0}));
  EXPECT_TRUE(found.positive.empty());
  EXPECT_EQ(found.retest, (Indices{0, 1, 3, 4}));  // Sample 3 amplified alone.
  EXPECT_EQ(found.unexplained_pools, (Indices{3}));
}

TEST(Decoder, ThreadsShareADesignAndADecoder) {
  const Design design = designs::constant_weight(600, 60, 4, 1);
  detail::Random random(1);
  std::vector<Results> runs;
  while (runs.size() < 40) {
    Indices positives(runs.size());
    for (Index& sample : positives) sample = random.below(600);
    runs.push_back(clean_results(design, positives));
  }
  for (const auto& decoder : all_decoders(4)) {
    const auto supports = decode_batch(design, runs, *decoder, 4);
    for (std::size_t run = 0; run < runs.size(); ++run) {
      EXPECT_EQ(supports[run], decoder->decode(design, runs[run]).support);
    }
  }
}

TEST(Decoder, ABatchStopsOnAnErrorOrAPollThatThrows) {
  const Design design = Design::from_pools(2, {{0}, {1}});
  std::vector<Results> runs(50, clean_results(design, {0}));
  EXPECT_THROW(decode_batch(design, runs, Comp(), 1, [] { throw std::runtime_error("stop"); }),
               std::runtime_error);
  runs[37] = Results::from_binary({1});
  EXPECT_THROW(decode_batch(design, runs, Comp(), 3), std::invalid_argument);
}

TEST(Decoder, RefusesBadInput) {
  EXPECT_THROW(Score(1, 0, 1), std::invalid_argument);
  EXPECT_THROW(Score(1, 1, std::nan("")), std::invalid_argument);
  EXPECT_THROW(MaxGap(0), std::invalid_argument);
  EXPECT_THROW(HeuristicMaxGap(5, 1, 1, 1.5), std::invalid_argument);
  EXPECT_THROW(NoisyDd(0.1, -1), std::invalid_argument);

  const Design design = Design::from_pools(2, {{0}, {1}});
  const Results results = clean_results(design, {1});
  EXPECT_THROW(Score(3).decode(design, results), std::invalid_argument);
  EXPECT_THROW(Scomp(SIZE_MAX).decode(design, results), std::invalid_argument);
  EXPECT_THROW(Dd().decode(design, Results::from_binary({1})), std::invalid_argument);
  EXPECT_THROW(make_calls(design, results, {2}), std::invalid_argument);
  EXPECT_EQ(MaxGap(SIZE_MAX).support(design, results), (Indices{1}));
}

}  // namespace
}  // namespace poolsieve
