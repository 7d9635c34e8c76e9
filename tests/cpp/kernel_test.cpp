#include "kernels/kernel.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <bitset>
#include <iostream>
#include <numeric>
#include <stdexcept>

#include "decoders/ranking.hpp"
#include "matrix.hpp"
#include "poolsieve/designs.hpp"
#include "random.hpp"

#ifdef POOLSIEVE_X86
#include <immintrin.h>

namespace {
POOLSIEVE_COMPILE_FOR("avx512f") __m512i count_lanes(__m512i bits) {
  std::array<std::uint64_t, 8> lanes{};
  _mm512_storeu_si512(lanes.data(), bits);
  for (auto& lane : lanes) lane = std::bitset<64>(lane).count();
  return _mm512_loadu_si512(lanes.data());
}
}  // namespace
#define POOLSIEVE_POPCOUNT_512 count_lanes
#define POOLSIEVE_POPCOUNT_FEATURES "avx512f"
#include "kernels/avx512_popcount.hpp"
#endif

namespace poolsieve::detail {
namespace {

void check_and_popcount(decltype(Kernel::and_popcount) and_popcount) {
  Random random(1);
  for (std::size_t words = 0; words < 35; ++words) {
    std::vector<Word> column(words);
    std::vector<Word> mask(words);
    std::size_t expected = 0;
    for (std::size_t at = 0; at < words; ++at) {
      column[at] = at % 3 == 0 ? ~Word{0} : random.next();
      mask[at] = at % 2 == 0 ? ~Word{0} : random.next();
      expected += std::bitset<64>(column[at] & mask[at]).count();
    }
    EXPECT_EQ(and_popcount(column.data(), mask.data(), words), expected) << words << " words";
  }
}

TEST(Kernel, AndPopcountEqualsBitset) {
  for (const Kernel& each : available_kernels()) {
    SCOPED_TRACE(each.name);
    check_and_popcount(each.and_popcount);
  }
}

#ifdef POOLSIEVE_X86
TEST(Kernel, TheVpopcntdqLoopIsRightWithAStandInForItsInstruction) {
  const auto names = kernels();
  if (std::count(names.begin(), names.end(), "avx512bw") == 0) GTEST_SKIP() << "no AVX-512";
  check_and_popcount(and_popcount_512);
}
#endif

/// Checks every kernel and both storages against counts and a sort made from the plain lists.
void check_design(const Design& design, Random& random) {
  const Rows rows = rows_of(design);
  std::vector<std::uint8_t> outcomes(design.n_pools());
  Counts expected(design.n_samples());
  for (std::size_t pool = 0; pool < outcomes.size(); ++pool) {
    outcomes[pool] = random.below(4) == 0 ? 0 : 1;
    for (std::size_t at = rows.offsets[pool]; at < rows.offsets[pool + 1]; ++at) {
      expected[rows.members[at]] += outcomes[pool];
    }
  }
  const Results results = Results::from_binary(outcomes);
  Indices all(design.n_samples());
  std::iota(all.begin(), all.end(), Index{0});
  Indices order = all;
  const auto score_of = [&](Index j) { return 11.0 * expected[j] - 10.0 * design.weights()[j]; };
  std::stable_sort(order.begin(), order.end(),
                   [&](Index x, Index y) { return score_of(x) > score_of(y); });

  std::vector<Design> forms{DesignAccess::build(rows, Storage::kLists)};
  for (const Kernel& each : available_kernels()) {
    forms.push_back(DesignAccess::build(rows, Storage::kBits, each));
  }
  for (const Design& form : forms) {
    const Matrix& matrix = DesignAccess::matrix(form);
    SCOPED_TRACE(testing::Message() << matrix.storage() << ' ' << matrix.kernel().name);
    EXPECT_EQ(form.count_pools(results.positive()), expected);
    EXPECT_EQ(form.count_pools(results.positive(), all), expected);
    for (const std::size_t count : {1U, 5U, 40U}) {
      const auto top = Ranking(form, results, 1, 10).top(count);
      ASSERT_EQ(top.size(), std::min(count, order.size()));
      for (std::size_t at = 0; at < top.size(); ++at) EXPECT_EQ(top[at].sample, order[at]);
    }
  }
}

TEST(Kernel, CountsAndRanksEqualThePlainOnes) {
  Random random(2);
  for (const std::size_t samples : {1U, 65U, 511U, 512U, 1030U}) {
    for (const std::size_t pools : {1U, 64U, 255U, 513U}) {
      for (const double p : {0.05, 0.95}) {  // At 0.95, counts pass what a byte holds.
        SCOPED_TRACE(testing::Message() << samples << " x " << pools << ", p = " << p);
        check_design(designs::bernoulli(samples, pools, p, random.next()), random);
      }
    }
  }
}

TEST(Kernel, PortableIsAlwaysThereAndOtherNamesAreRefused) {
  EXPECT_EQ(kernels().back(), "portable");
  EXPECT_THROW(find_kernel("mmx"), std::invalid_argument);
  for (const auto& name : kernels()) std::cout << "kernel: " << name << '\n';
}

}  // namespace
}  // namespace poolsieve::detail
