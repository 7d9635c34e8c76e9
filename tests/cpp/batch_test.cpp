#include "decoders/batch.hpp"

#include <gtest/gtest.h>

#include <memory>
#include <stdexcept>

#include "decoders/lane_rule.hpp"
#include "poolsieve/classic.hpp"
#include "poolsieve/designs.hpp"
#include "poolsieve/score.hpp"
#include "random.hpp"

namespace poolsieve::detail {
namespace {

using Flags = std::vector<std::uint8_t>;
using Decoders = std::vector<std::shared_ptr<Decoder>>;

/// Clean plates, and noise from no positive pool to all. Every third plate has missing pools.
std::vector<Results> plates(const Design& design, std::size_t count, Random& random) {
  std::vector<Results> runs;
  Indices pools;
  for (std::size_t run = 0; run < count; ++run) {
    Flags outcomes(design.n_pools());
    Flags missing(design.n_pools());
    for (std::size_t pool = 0; pool < outcomes.size(); ++pool) {
      outcomes[pool] = run % 2 == 0 && random.below(4) < run % 5 ? 1 : 0;
      missing[pool] = run % 3 == 0 && random.below(6) < run % 7 ? 1 : 0;
    }
    for (std::size_t positives = random.below(4); positives != 0; --positives) {
      design.pools_of(static_cast<Index>(random.next() % design.n_samples()), pools);
      for (const Index pool : pools) outcomes[pool] = 1;
    }
    runs.push_back(Results::from_binary(outcomes, missing));
  }
  return runs;
}

/// Every kernel, both storages and both forms of input, against one decode for each run.
void check_batches(const Design& design, const std::vector<Results>& runs,
                   const Decoders& decoders) {
  std::vector<Design> forms{DesignAccess::build(rows_of(design), Storage::kLists)};
  for (const Kernel& each : available_kernels()) {
    forms.push_back(DesignAccess::build(rows_of(design), Storage::kBits, each));
  }
  std::vector<Flags> rows(runs.size(), Flags(design.n_pools()));
  std::vector<Run> mixed(runs.size());
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (const Index pool : runs[run].positive().indices()) {
      rows[run][pool] = static_cast<std::uint8_t>(1U << (pool % 8));
    }
    const bool as_results = runs[run].missing().any() || run % 4 == 0;
    mixed[run] = as_results ? Run{&runs[run], nullptr} : Run{nullptr, rows[run].data()};
  }
  for (std::size_t at = 0; at < decoders.size(); ++at) {
    std::vector<Indices> expected;
    expected.reserve(runs.size());
    for (const Results& run : runs) expected.push_back(decoders[at]->support(design, run));
    for (const Design& form : forms) {
      const Matrix& matrix = DesignAccess::matrix(form);
      EXPECT_TRUE(decode_runs(form, mixed, *decoders[at], 1 + at % 2, {}) == expected)
          << "decoder " << at << ", " << matrix.storage() << ", " << matrix.kernel().name;
    }
  }
}

Decoders decoders_for(std::size_t k) {
  return {std::make_shared<Score>(k), std::make_shared<Comp>(), std::make_shared<Dd>(),
          std::make_shared<Comp>(k), std::make_shared<Dd>(k)};
}

TEST(Batch, LanesEqualSingleDecodesOnEveryShape) {
  Random random(3);
  // Weights from 0 to nearly 255, and samples and pools on both sides of each loop's stride.
  for (const Design& design :
       {designs::bernoulli(1, 1, 1, 1), designs::bernoulli(40, 9, 0.1, 2),
        designs::constant_weight(225, 64, 3, 3), designs::bernoulli(130, 129, 0.25, 4),
        designs::bernoulli(20, 260, 0.9, 5), designs::bernoulli(9, 300, 0.95, 6)}) {
    SCOPED_TRACE(testing::Message() << design.n_samples() << " x " << design.n_pools());
    check_batches(design, plates(design, 300, random),
                  decoders_for(std::min<std::size_t>(4, design.n_samples())));
  }
}

TEST(Batch, LanesEqualSingleDecodesOverSeveralBlocks) {
  Random random(4);
  const Design design = designs::bernoulli(30, 20, 0.2, 1);
  for (const std::size_t count : {70U, 520U, 900U}) {
    check_batches(design, plates(design, count, random), decoders_for(3));
  }
}

TEST(Batch, LanesEqualSingleDecodesForAnyCountAndRewards) {
  Random random(5);
  const Design design = designs::bernoulli(300, 40, 0.3, 1);
  Decoders decoders;
  for (const std::size_t k : {0U, 1U, 256U, 300U}) decoders.push_back(std::make_shared<Score>(k));
  for (const double a : {1.0, 0.1, 3.0, 1e-12}) {
    for (const double b : {1.0, 0.3}) decoders.push_back(std::make_shared<Score>(20, a, b));
  }
  check_batches(design, plates(design, 270, random), decoders);
}

TEST(Batch, LanesAreUsedUnlessRoundingDecidesTies) {
  const Design design = designs::bernoulli(300, 40, 0.3, 1);
  for (const auto& decoder : decoders_for(5)) EXPECT_TRUE(LaneRule::of(design, *decoder, 50));
  EXPECT_TRUE(LaneRule::of(design, Score(5, 0.5, 2.25), 50));
  EXPECT_TRUE(LaneRule::of(design, Score(5, 0.731, 2.9), 50));
  EXPECT_FALSE(LaneRule::of(design, Score(5, 0.1, 0.3), 50));
  EXPECT_FALSE(LaneRule::of(design, Scomp(), 50));
  EXPECT_FALSE(LaneRule::of(design, Comp(), 10));
}

TEST(Batch, LanesRefuseWhatASingleDecodeRefusesAndStopWhenPolled) {
  Random random(6);
  const Design design = designs::bernoulli(30, 20, 0.2, 1);
  std::vector<Results> runs = plates(design, 128, random);
  EXPECT_THROW(decode_batch(design, runs, Score(31)), std::invalid_argument);
  EXPECT_THROW(decode_batch(design, runs, Dd(), 1, [] { throw std::runtime_error("stop"); }),
               std::runtime_error);
  runs[50] = Results::from_binary({1});
  EXPECT_THROW(decode_batch(design, runs, Comp()), std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve::detail
