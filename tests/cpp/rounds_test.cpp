// Later rounds, controls and plates of retests, as an embedding program gives them.
#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "poolsieve/bayes.hpp"
#include "poolsieve/bench.hpp"
#include "poolsieve/classic.hpp"

namespace poolsieve {
namespace {

constexpr double kNone = NAN;

Design two_pools() { return Design::from_pools(8, {{0, 1, 2, 3}, {4, 5, 6, 7}}); }
Results second_lit() { return Results::from_ct({kNone, 24}, 40); }

/// The second pool's samples in a grid of 2 by 2, where sample 6 is the positive.
Round grid() {
  return {Design::from_pools(4, {{0, 1}, {2, 3}, {0, 2}, {1, 3}}),
          {4, 5, 6, 7},
          Results::from_ct({kNone, 23, 23.1, kNone})};
}

TEST(Rounds, ALaterPoolClearsAndAFailedOneDoesNot) {
  Bench bench;
  bench.rounds = {grid()};
  const Decoding done = decode_plate(two_pools(), second_lit(), Bayes(), bench);
  EXPECT_EQ(done.positive, Indices{6});
  EXPECT_EQ(done.negative.indices(), (Indices{0, 1, 2, 3, 4, 5, 7}));

  bench.rounds[0].findings = {{"lid-open", Severity::kStop, "Look.", {}, {}, true, true}};
  const Decoding failed = decode_plate(two_pools(), second_lit(), Bayes(), bench);
  EXPECT_EQ(failed.retest, (Indices{4, 5, 6, 7}));
  ASSERT_EQ(failed.findings.size(), 1U);
  EXPECT_EQ(failed.findings[0].round, 1U);
  EXPECT_EQ(failed.findings[0].samples, failed.retest);
}

TEST(Rounds, RefuseSamplesThatTheRunLacks) {
  for (const Indices& samples : {Indices{4, 5, 6}, Indices{4, 5, 6, 8}, Indices{4, 5, 6, 6}}) {
    Bench bench;
    bench.rounds = {grid()};
    bench.rounds[0].samples = samples;
    EXPECT_THROW(decode_plate(two_pools(), second_lit(), Comp(), bench), std::invalid_argument);
  }
}

TEST(Policy, GrantsNoNegativeThatACallersCallsLeaveOver) {
  const Results results = Results::from_ct({kNone, 24}, 40, {1, 0});
  EXPECT_EQ(review_calls(two_pools(), results, {}, {}).retest.size(), 8U);
}

TEST(Policy, HoldsAStrongPoolUntilASecondResultAgrees) {
  const RetestPlate plate{{{4, false}, {5, false}, {6, false}, {7, false}}};
  Bench bench;
  bench.retest_plates = {plate};
  const Decoding held = decode_plate(two_pools(), second_lit(), Bayes(), bench);
  EXPECT_EQ(held.needs_own_result, (Indices{4, 5, 6, 7}));
  bench.retest_plates.push_back(plate);
  EXPECT_EQ(decode_plate(two_pools(), second_lit(), Bayes(), bench).negative.count(), 8U);
}

TEST(Controls, ALateInternalControlClearsNobody) {
  const Results results = second_lit().with_controls({39, 26});
  EXPECT_EQ(Comp().decode(two_pools(), results).retest.size(), 8U);
  EXPECT_THROW(second_lit().with_controls({26}), std::invalid_argument);
  EXPECT_THROW(Results::from_binary({1}).with_controls({26}), std::invalid_argument);
}

}  // namespace
}  // namespace poolsieve
