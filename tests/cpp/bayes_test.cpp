#include "poolsieve/bayes.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <stdexcept>

#include "decoders/bayes/calls.hpp"
#include "decoders/bayes/chain.hpp"
#include "decoders/bayes/lottery.hpp"
#include "decoders/bayes/starts.hpp"
#include "poolsieve/classic.hpp"
#include "poolsieve/designs.hpp"

namespace poolsieve {
namespace {

using namespace detail::bayes;

constexpr double kNoCt = std::numeric_limits<double>::quiet_NaN();

/// Samples 0 and 1 are twins in the first three pools; sample 2 is in the other three.
Design twins() { return Design::from_samples(6, {{0, 1, 2}, {0, 1, 2}, {3, 4, 5}}); }
Results twins_lit() { return Results::from_ct({25, 25.3, 24.8, kNoCt, kNoCt, kNoCt}); }

TEST(Bayes, FindsPositivesAndTheirLoads) {
  const Design design = designs::constant_weight(384, 48, 6, 1);
  std::vector<double> ct(48, kNoCt);
  Indices pools;
  design.pools_of(77, pools);
  for (const Index pool : pools) ct[pool] = 38 - 3.32 * std::log10(1e6 / 48 / 100);
  const Decoding decoding = Bayes().decode(design, Results::from_ct(ct));
  EXPECT_EQ(decoding.positive, Indices{77});
  EXPECT_EQ(decoding.retest, Indices{});
  EXPECT_NEAR(std::log10(decoding.loads[77]), 6, 0.25);
}

TEST(Bayes, RetestsSettleTwins) {
  const Decoding first = Bayes().decode(twins(), twins_lit());
  EXPECT_EQ(first.retest, (Indices{0, 1}));
  EXPECT_EQ(first.probabilities[0], first.probabilities[1]);
  const Decoding last = Bayes().decode_with_retests(twins(), twins_lit(), {{0, false}});
  EXPECT_EQ(last.positive, Indices{1});
  EXPECT_EQ(last.retest, Indices{});
}

TEST(Bayes, RetestsReopenOnlyCallsThatReallyMoved) {
  Decoding first;
  first.probabilities = {0.99, 0.99, 0.001, 0.001, 0.015, 0.5};
  first.positive = {0, 1};
  first.retest = {5};
  Decoding later;
  later.probabilities = {0.97, 0.6, 0.025, 0.025, 0.3, 0.03, 1};
  later.positive = {6};
  later.retest = {0, 1, 2, 3, 4, 5};
  // Sample 6 explains the first pool, but nothing explains the second, which holds sample 3.
  const Plate plate(Design::from_pools(7, {{0, 1, 2, 4, 5, 6}, {3}}), Results::from_binary({1, 1}),
                    {});
  keep_settled_calls(plate, first, BayesOptions{}, later);
  EXPECT_EQ(later.positive, (Indices{0, 6}));
  EXPECT_EQ(later.retest, (Indices{1, 3, 4, 5}));
}

TEST(Retests, DecideTheirSamplesUnderAnyDecoder) {
  const Decoding first = Scomp().decode(twins(), twins_lit());
  const Decoding last = apply_retests(twins(), twins_lit(), first, {{1, true, 24.0}, {0, false}});
  EXPECT_EQ(last.support, Indices{1});
  EXPECT_EQ(last.positive, Indices{1});
  EXPECT_EQ(last.retest, Indices{});
}

TEST(Bayes, RefusesBadInput) {
  BayesOptions options;
  options.prevalence = {1.0};
  EXPECT_THROW(Bayes{options}, std::invalid_argument);
  options.prevalence = {0.1, 0.1};
  EXPECT_THROW(Bayes(options).decode(twins(), twins_lit()), std::invalid_argument);
  const std::vector<std::vector<Retest>> bad{
      {{3, true}}, {{0, true}, {0, true}}, {{0, false, 30.0}}, {{0, true, kNoCt}}};
  for (const auto& retests : bad) {
    EXPECT_THROW(Bayes().decode_with_retests(twins(), twins_lit(), retests), std::invalid_argument);
  }
  EXPECT_THROW(Bayes().decode_with_retests(twins(), Results::from_binary({1}), {}),
               std::invalid_argument);
}

TEST(Bayes, StopsWhenThePollThrows) {
  const Design design = designs::constant_weight(384, 48, 4, 1);
  const Results results = Results::from_binary(std::vector<std::uint8_t>(48, 1));
  EXPECT_THROW(Bayes().decode(design, results, [] { throw std::runtime_error("stop"); }),
               std::runtime_error);
}

// With the likelihood all but switched off, any error in a move's ratio shows as a wrong prior.
TEST(BayesChain, LeavesThePriorUnchanged) {
  const Design design = Design::from_samples(4, {{0, 1}, {1}, {0, 1, 2}, {2, 3}, {0, 2}, {3}});
  const Plate plate(design, Results::from_ct({30, 25, 33, kNoCt}), {});
  BayesOptions options;
  options.assay = Assay{};
  options.prevalence = {0.1, 0.5, 0.3, 0.2, 0.6, 0.4};
  const Priors priors(options, plate);
  const Proposals proposals(plate, priors);
  Chain chain(plate, priors, proposals, starts_for(plate, priors)[0], detail::Random(1));
  constexpr int kStates = 40'000;
  std::vector<double> shares(6);
  double levels = 0;
  double carriers = 0;
  for (int state = 0; state < kStates; ++state) {
    chain.move_samples(20, 1e-4);
    for (const Carrier& carrier : chain.state().carriers()) {
      shares[carrier.sample] += 1.0 / kStates;
      levels += carrier.level;
      ++carriers;
    }
  }
  for (Index sample = 0; sample < 6; ++sample) {
    EXPECT_NEAR(shares[sample], options.prevalence[sample], 0.02) << sample;
  }
  EXPECT_NEAR(levels / carriers, 6.39 - 2, 0.06);
}

TEST(BayesLottery, DrawsInProportionToTheWeights) {
  for (const std::vector<float>& weights : std::vector<std::vector<float>>{
           {1}, {0.1F, 0.1F, 0.1F}, {5, 0, 1, 3, 0.5F, 0.5F}, {0.01F, 2, 2, 2.5F, 0.2F}}) {
    const Lottery lottery(weights);
    detail::Random random(1);
    std::vector<double> shares(weights.size());
    for (int draw = 0; draw < 100'000; ++draw) shares[lottery.draw(random)] += 1e-5;
    for (std::size_t at = 0; at < weights.size(); ++at) {
      EXPECT_NEAR(shares[at], weights[at] / lottery.total(), 0.006);
    }
  }
}

}  // namespace
}  // namespace poolsieve
