#include "poolsieve/bayes.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "decoders/inference/chain.hpp"
#include "decoders/policy/thresholds.hpp"
#include "matrix.hpp"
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
  using detail::Call;
  const auto after = [](Call first, Call later, double before, double now) {
    return detail::after_others(first, later, before, now, BayesOptions{}.positive_threshold);
  };
  EXPECT_EQ(after(Call::kPositive, Call::kRetest, 0.99, 0.97), Call::kPositive);
  EXPECT_EQ(after(Call::kPositive, Call::kRetest, 0.99, 0.6), Call::kRetest);
  EXPECT_EQ(after(Call::kNegative, Call::kRetest, 0.018, 0.022), Call::kNegative);
  EXPECT_EQ(after(Call::kNegative, Call::kRetest, 0.001, 0.025), Call::kRetest);
  EXPECT_EQ(after(Call::kRetest, Call::kNegative, 0.5, 1e-6), Call::kRetest);
  EXPECT_EQ(after(Call::kRetest, Call::kPositive, 0.5, 0.999), Call::kPositive);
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

TEST(BayesLikelihood, QuickFunctionsMatchTheLibrarys) {
  for (int step = -490; step <= 490; ++step) {
    const float x = static_cast<float>(step) / 10.01F;
    EXPECT_NEAR(quick_exp(x) / std::exp(x), 1, 2e-5) << x;
    EXPECT_NEAR(quick_log(std::exp(x)), x, 2e-5) << x;
  }
}

// The closed form stands for a sum over the number of molecules.
TEST(BayesLikelihood, FollowsTheSumOverMolecules) {
  constexpr float kNoise = 0.2F;
  Instrument in{};
  in.limit = kOneMolecule;  // A load is then a number of molecules.
  in.molecules = 1;
  in.variance = kNoise * kNoise;
  in.far = in.late_sharpness = 1;
  for (const float count : {1.0F, 2.0F, 5.0F, 30.0F, 300.0F}) {
    const Curve curve = curve_of<true>(in, {std::log(count), 0, 0, 0});
    for (const double z : {-1.5, 0.0, 1.5}) {
      const double load = count * std::exp(z * std::sqrt(in.variance + 1 / count));
      double sum = 0;
      double log_chance = -load;
      for (int n = 1; n < 2000; ++n) {
        log_chance += std::log(load / n);
        const double gap = std::log(static_cast<double>(count) / n) / kNoise;
        sum += std::exp(log_chance - gap * gap / 2) * kGaussianPeak / kNoise;
      }
      const auto single = static_cast<float>(load);
      const float found = causes_of<true>(in, curve, single, std::log(single)).virus;
      EXPECT_NEAR(std::log(found / sum), 0, 0.35) << count << " molecules, z = " << z;
    }
  }
}

TEST(Bayes, EveryKernelGivesTheSameBits) {
  const Design design = designs::constant_weight(96, 16, 3, 1);
  std::vector<double> ct(16, kNoCt);
  for (const Index pool : {0, 2, 3, 7, 8, 11, 12}) ct[pool] = 31 + pool % 4 * 2.1;
  BayesOptions options;
  options.effort = 0.01;
  std::vector<double> first;
  for (const detail::Kernel& kernel : detail::available_kernels()) {
    const Design stored =
        detail::DesignAccess::build(detail::rows_of(design), detail::Storage::kBits, kernel);
    const auto found = Bayes(options).decode(stored, Results::from_ct(ct)).probabilities;
    if (first.empty()) first = found;
    EXPECT_EQ(found, first) << kernel.name;
  }
}

// Any error in a move's ratio shows as a departure from the sum over every state.
TEST(BayesChain, EachMoveLeavesThePosteriorUnchanged) {
  const Design design = Design::from_samples(4, {{0, 2}, {1, 3}, {0, 3}, {1, 2}, {0}});
  const auto geometry = std::make_shared<const detail::Geometry>(Layout{}, 4);
  const Plate plate({{design, Results::from_binary({1, 1, 1, 1}), geometry}}, {});
  BayesOptions options;
  options.assay = Assay{};
  options.assay->lod = 1e-9;  // Every positive lights its pools.
  options.assay->false_positive = 0.1;
  options.prevalence = {0.1, 0.3, 0.2, 0.05, 0.4};
  std::vector<double> exact(5);
  double total = 0;
  for (unsigned set = 0; set < 32; ++set) {
    double weight = 1;
    for (Index pool = 0; pool < 4; ++pool) {
      const Indices& members = plate.members(pool);
      const auto held = [&](Index sample) { return (set >> sample & 1U) != 0; };
      if (std::none_of(members.begin(), members.end(), held)) weight *= 0.1;
    }
    for (Index sample = 0; sample < 5; ++sample) {
      weight *=
          (set >> sample & 1U) != 0 ? options.prevalence[sample] : 1 - options.prevalence[sample];
    }
    total += weight;
    for (Index sample = 0; sample < 5; ++sample) exact[sample] += (set >> sample & 1U) * weight;
  }

  const Priors priors(options, false);
  const Model model(plate, priors, {}, detail::default_kernel());
  const Candidates candidates(model);
  const Learnable learnable(model, candidates, false);
  for (const bool resolving : {false, true}) {
    Chain chain(model, candidates, learnable, priors.typical(), detail::Random(1));
    constexpr int kStates = 6000;
    std::vector<double> shares(5);
    for (int state = 0; state < kStates; ++state) {
      if (resolving) {
        chain.resolve({0, 1, 2, 3, 4}, 0.2, 2);
      } else {
        for (Index number = 0; number < 5; ++number) chain.redraw(number, 1);
        chain.exchange(state % 4, Flags(5, 1));
      }
      for (const Index carrier : chain.state().carriers()) shares[carrier] += 1.0 / kStates;
    }
    for (Index sample = 0; sample < 5; ++sample) {
      EXPECT_NEAR(shares[sample], exact[sample] / total, 0.04) << sample << resolving;
    }
  }
}

}  // namespace
}  // namespace poolsieve
