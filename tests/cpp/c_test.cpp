// Misuse of the C interface, best run under ASan. tests/python/test_c_interface.py has its answers.
#include <gtest/gtest.h>

#include <cmath>
#include <cstring>
#include <thread>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "poolsieve/poolsieve.h"

namespace {

constexpr double kNone = NAN;
constexpr size_t kMinusOne = ~size_t{0};

template <typename Struct>
Struct blank() {
  Struct made{};
  made.size = sizeof made;
  return made;
}

/// Four samples in a 2 x 2 grid, of which sample 0 is positive.
class CInterface : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(poolsieve_design_array(4, 2, 2, &design, &error), 0);
    ASSERT_EQ(poolsieve_results_from_ct(ct.data(), nullptr, 4, kNone, &results, &error), 0);
    ASSERT_EQ(poolsieve_decoder_comp(0, &decoder, &error), 0);
    ASSERT_EQ(poolsieve_bench_new(&bench, &error), 0);
    ASSERT_EQ(poolsieve_bench_exclude(bench, 3, &error), 0);
    ASSERT_EQ(poolsieve_decode(design, results, decoder, bench, &decoding, &error), 0);
    stop.code = stop.message = "lid-open";
    stop.severity = POOLSIEVE_STOP;
    stop.holds = POOLSIEVE_HOLDS_ALL;
  }
  void TearDown() override {
    free_new();
    for (void* handle : std::vector<void*>{design, results, decoder, bench, decoding}) {
      poolsieve_free(handle);
    }
  }
  void free_new() {
    poolsieve_free(std::exchange(new_design, nullptr));
    poolsieve_free(std::exchange(new_results, nullptr));
    poolsieve_free(std::exchange(new_decoder, nullptr));
    poolsieve_free(std::exchange(new_bench, nullptr));
    poolsieve_free(std::exchange(new_decoding, nullptr));
  }

  testing::AssertionResult refused(poolsieve_status status, const char* words) const {
    if (status == POOLSIEVE_INVALID_ARGUMENT && std::strstr(error.message, words) != nullptr) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "status " << status << ": " << error.message;
  }

  /// The call works. With any one of its pointers null, it is refused, and makes no handle.
  template <typename... Parameters, typename... Arguments>
  void needs_each_pointer(poolsieve_status (*function)(Parameters...), Arguments... arguments) {
    std::tuple<Parameters...> call(arguments..., &error);
    EXPECT_EQ(std::apply(function, call), POOLSIEVE_OK) << error.message;
    EXPECT_STREQ(error.message, "");
    free_new();
    const auto without = [&](auto& argument) {
      using Type = std::remove_reference_t<decltype(argument)>;
      if constexpr (std::is_pointer_v<Type> && !std::is_same_v<Type, poolsieve_error*>) {
        const Type given = std::exchange(argument, nullptr);
        if (given == nullptr) return;
        EXPECT_TRUE(refused(std::apply(function, call), "must not be NULL"));
        EXPECT_FALSE(new_design || new_results || new_decoder || new_bench || new_decoding);
        argument = given;
      }
    };
    std::apply([&](auto&... each) { (without(each), ...); }, call);
  }

  /// Decodes with a bench that `fill` has filled.
  template <typename Fill>
  poolsieve_status decode_with(const Fill& fill) {
    free_new();
    poolsieve_bench_new(&new_bench, nullptr);
    EXPECT_EQ(fill(new_bench), POOLSIEVE_OK);
    return poolsieve_decode(design, results, nullptr, new_bench, &new_decoding, &error);
  }

  // On the heap, where ASan sees a step past either end.
  std::vector<double> ct{25, kNone, 25, kNone};
  std::vector<double> values = std::vector<double>(4, 0.1);
  std::vector<uint8_t> flags{1, 0, 1, 0};
  std::vector<uint32_t> indices{0, 1, 2, 3, 0, 0, 0, 0};
  std::vector<int32_t> calls = std::vector<int32_t>(4);
  std::vector<const char*> names{"a", "b", "c", "d"};
  std::vector<poolsieve_well> wells{{0, 0, 0}, {0, 0, 1}, {0, 1, 0}, {0, 1, 1}, {0, 2, 2}};
  poolsieve_assay assay = blank<poolsieve_assay>();
  poolsieve_bayes_options options = blank<poolsieve_bayes_options>();
  poolsieve_summary summary = blank<poolsieve_summary>();
  poolsieve_finding finding = blank<poolsieve_finding>();
  poolsieve_finding stop = blank<poolsieve_finding>();
  poolsieve_error error{};
  poolsieve_design *design = nullptr, *new_design = nullptr;
  poolsieve_results *results = nullptr, *new_results = nullptr;
  poolsieve_decoder *decoder = nullptr, *new_decoder = nullptr;
  poolsieve_bench *bench = nullptr, *new_bench = nullptr;
  poolsieve_decoding *decoding = nullptr, *new_decoding = nullptr;
};

TEST_F(CInterface, RefusesNullPointers) {
  uint32_t* const list = indices.data();
  needs_each_pointer(poolsieve_design_from_memberships, 4, 4, list, list, 4, &new_design);
  needs_each_pointer(poolsieve_design_balanced, 6, 4, 2, 1, &new_design);
  needs_each_pointer(poolsieve_design_constant_weight, 6, 4, 2, 1, &new_design);
  needs_each_pointer(poolsieve_design_bernoulli, 6, 4, 0.5, 1, &new_design);
  needs_each_pointer(poolsieve_design_reed_solomon, 9, 6, 2, &new_design);
  needs_each_pointer(poolsieve_design_array, 6, 2, 3, &new_design);
  needs_each_pointer(poolsieve_design_hypercube, 8, 2, 3, &new_design);
  needs_each_pointer(poolsieve_design_dorfman, 6, 2, &new_design);
  needs_each_pointer(poolsieve_design_size, design, nullptr, nullptr, nullptr);
  needs_each_pointer(poolsieve_design_memberships, design, list, list, 8);
  needs_each_pointer(poolsieve_results_from_ct, ct.data(), nullptr, 4, 40, &new_results);
  needs_each_pointer(poolsieve_results_from_binary, flags.data(), nullptr, 4, &new_results);
  needs_each_pointer(poolsieve_assay_defaults, &assay);
  needs_each_pointer(poolsieve_bayes_defaults, &options);
  needs_each_pointer(poolsieve_decoder_bayes, nullptr, nullptr, values.data(), 4, &new_decoder);
  needs_each_pointer(poolsieve_decoder_score, 1, 1, 10, &new_decoder);
  needs_each_pointer(poolsieve_decoder_max_gap, 50, 1, 10, &new_decoder);
  needs_each_pointer(poolsieve_decoder_heuristic_max_gap, 50, 1, 10, 0.5, 1, &new_decoder);
  for (const auto make : {poolsieve_decoder_comp, poolsieve_decoder_dd, poolsieve_decoder_scomp}) {
    needs_each_pointer(make, 0, &new_decoder);
  }
  needs_each_pointer(poolsieve_decoder_noisy_comp, 0.1, &new_decoder);
  needs_each_pointer(poolsieve_decoder_noisy_dd, 0.1, 0.1, &new_decoder);
  needs_each_pointer(poolsieve_scheme_saffron, 64, 200, 2, 0, 1, 1, &new_design, &new_decoder);
  needs_each_pointer(poolsieve_scheme_splitting, 64, 200, 2, 0, 1, &new_design, &new_decoder);
  needs_each_pointer(poolsieve_scheme_noisy_splitting, 64, 200, 2, 1, 2, 0, 1, &new_design,
                     &new_decoder);
  needs_each_pointer(poolsieve_bench_new, &new_bench);
  needs_each_pointer(poolsieve_bench_set_wells, bench, 3, 3, wells.data(), 4, &wells[4], 1);
  needs_each_pointer(poolsieve_bench_set_names, bench, names.data(), 4, names.data(), 4);
  needs_each_pointer(poolsieve_bench_add_retest, bench, 0, POOLSIEVE_POSITIVE, 22);
  needs_each_pointer(poolsieve_bench_exclude, bench, 1);
  needs_each_pointer(poolsieve_bench_add_finding, bench, &stop);
  needs_each_pointer(poolsieve_bench_suspect, bench, decoding);
  needs_each_pointer(poolsieve_reorient, design, results, bench, POOLSIEVE_TRANSPOSED,
                     &new_results);
  needs_each_pointer(poolsieve_decode, design, results, nullptr, nullptr, &new_decoding);
  needs_each_pointer(poolsieve_decoding_calls, decoding, calls.data(), 4);
  needs_each_pointer(poolsieve_decoding_values, decoding, POOLSIEVE_LOADS, values.data(), 4);
  needs_each_pointer(poolsieve_decoding_summary, decoding, &summary);
  needs_each_pointer(poolsieve_decoding_finding, decoding, 0, &finding);

  names[2] = nullptr;
  EXPECT_TRUE(refused(poolsieve_bench_set_names(bench, nullptr, 0, names.data(), 4, &error),
                      "pool_names[2]"));
  stop.n_pools = 1;
  EXPECT_TRUE(refused(poolsieve_bench_add_finding(bench, &stop, &error), "pools must not be NULL"));
  stop.code = nullptr;
  EXPECT_TRUE(refused(poolsieve_bench_add_finding(bench, &stop, &error), "code must not be NULL"));
  EXPECT_EQ(poolsieve_bench_new(nullptr, nullptr), POOLSIEVE_INVALID_ARGUMENT);
}

TEST_F(CInterface, RefusesWrongLengths) {
  uint32_t* const list = indices.data();
  for (const size_t length : {size_t{0}, size_t{3}, size_t{9}, kMinusOne}) {
    EXPECT_TRUE(refused(poolsieve_decoding_calls(decoding, calls.data(), length, &error), "be 4"));
    EXPECT_TRUE(refused(
        poolsieve_decoding_values(decoding, POOLSIEVE_SCORES, values.data(), length, &error),
        "be 4"));
    EXPECT_TRUE(refused(poolsieve_design_memberships(design, list, list, length, &error), "be 8"));
  }
  EXPECT_EQ(calls, std::vector<int32_t>(4));

  const size_t huge = kMinusOne;
  const char* const most = "at most";
  EXPECT_TRUE(refused(
      poolsieve_design_from_memberships(4, 4, list, list, huge, &new_design, &error), most));
  EXPECT_TRUE(refused(
      poolsieve_results_from_ct(ct.data(), flags.data(), huge, 40, &new_results, &error), most));
  EXPECT_TRUE(refused(
      poolsieve_decoder_bayes(nullptr, nullptr, values.data(), huge, &new_decoder, &error), most));
  EXPECT_TRUE(refused(
      poolsieve_bench_set_wells(bench, 8, 12, wells.data(), huge, nullptr, 0, &error), most));
  EXPECT_TRUE(
      refused(poolsieve_bench_set_names(bench, names.data(), huge, nullptr, 0, &error), most));
  for (const size_t size : {size_t{0}, huge}) {
    EXPECT_TRUE(refused(
        poolsieve_design_from_memberships(size, 4, list, list, 4, &new_design, &error), ""));
    EXPECT_TRUE(refused(poolsieve_design_balanced(6, size, 2, 1, &new_design, &error), ""));
    EXPECT_TRUE(refused(poolsieve_design_constant_weight(6, 4, size, 1, &new_design, &error), ""));
    EXPECT_TRUE(refused(poolsieve_design_reed_solomon(size, 6, 2, &new_design, &error), ""));
    EXPECT_TRUE(refused(poolsieve_design_hypercube(8, 2, size, &new_design, &error), ""));
    EXPECT_TRUE(refused(
        poolsieve_scheme_saffron(size, 200, 2, 0, 1, 1, &new_design, &new_decoder, &error), ""));
    EXPECT_TRUE(refused(
        poolsieve_scheme_splitting(64, 200, size, 0, 1, &new_design, &new_decoder, &error), ""));
  }

  EXPECT_TRUE(refused(decode_with([&](auto* to) {
                        return poolsieve_bench_set_wells(to, 8, 12, wells.data(), 3, nullptr, 0,
                                                         &error);
                      }),
                      "4 pools, got 3"));
  EXPECT_TRUE(refused(decode_with([&](auto* to) {
                        return poolsieve_bench_set_names(to, names.data(), 3, nullptr, 0, &error);
                      }),
                      "4 samples, got 3"));
  ASSERT_EQ(poolsieve_decoder_bayes(nullptr, nullptr, values.data(), 3, &new_decoder, &error), 0);
  EXPECT_TRUE(
      refused(poolsieve_decode(design, results, new_decoder, nullptr, &new_decoding, &error),
              "prevalence"));
  ASSERT_EQ(poolsieve_results_from_binary(flags.data(), nullptr, 3, &new_results, &error), 0);
  EXPECT_TRUE(
      refused(poolsieve_decode(design, new_results, nullptr, nullptr, &new_decoding, &error), "3"));
  poolsieve_results* turned = results;
  EXPECT_TRUE(refused(
      poolsieve_reorient(design, new_results, bench, POOLSIEVE_ROTATED, &turned, &error), "3"));
  EXPECT_EQ(turned, nullptr);
}

TEST_F(CInterface, RefusesIndicesOutOfRange) {
  for (const uint32_t index : {4U, ~0U}) {
    const uint32_t* const list = indices.data();
    EXPECT_TRUE(refused(
        poolsieve_design_from_memberships(4, 4, &index, list, 1, &new_design, &error), "4"));
    EXPECT_TRUE(refused(
        poolsieve_design_from_memberships(4, 4, list, &index, 1, &new_design, &error), "4"));
    EXPECT_TRUE(
        refused(decode_with([&](auto* to) { return poolsieve_bench_exclude(to, index, &error); }),
                "under 4"));
    for (const int32_t outcome : {POOLSIEVE_POSITIVE, POOLSIEVE_NEGATIVE, POOLSIEVE_RETEST}) {
      EXPECT_TRUE(refused(decode_with([&](auto* to) {
                            return poolsieve_bench_add_retest(to, index, outcome, kNone, &error);
                          }),
                          "under 4"));
    }
    stop.pools = stop.samples = &index;
    for (const size_t pools : {0U, 1U}) {
      stop.n_pools = pools;
      stop.n_samples = 1 - pools;
      EXPECT_TRUE(refused(
          decode_with([&](auto* to) { return poolsieve_bench_add_finding(to, &stop, &error); }),
          "under 4"));
    }
    wells[0].row = index;
    EXPECT_TRUE(refused(poolsieve_bench_set_wells(bench, 4, 4, wells.data(), 4, nullptr, 0, &error),
                        "not on a plate"));
  }
  ASSERT_EQ(poolsieve_decoding_summary(decoding, &summary, &error), 0);
  EXPECT_TRUE(
      refused(poolsieve_decoding_finding(decoding, summary.n_findings, &finding, &error), "index"));
}

TEST_F(CInterface, TakesAnyPlateNumber) {
  for (poolsieve_well& well : wells) well.plate = ~0U;
  EXPECT_EQ(decode_with([&](auto* to) {
              return poolsieve_bench_set_wells(to, 8, 12, wells.data(), 4, nullptr, 0, &error);
            }),
            POOLSIEVE_OK);
}

TEST_F(CInterface, RefusesUnknownConstants) {
  for (const int32_t value : {-1, 0, 5}) {
    EXPECT_TRUE(refused(poolsieve_bench_add_retest(bench, 0, value, kNone, &error), "outcome"));
    EXPECT_TRUE(
        refused(poolsieve_decoding_values(decoding, value, values.data(), 4, &error), "which"));
    EXPECT_TRUE(refused(poolsieve_reorient(design, results, bench, value, &new_results, &error),
                        "orientation"));
    finding = stop;
    finding.severity = value;
    EXPECT_TRUE(refused(poolsieve_bench_add_finding(bench, &finding, &error), "severity"));
    finding = stop;
    finding.holds = value;
    EXPECT_TRUE(refused(poolsieve_bench_add_finding(bench, &finding, &error), "holds"));
  }
  stop.severity = POOLSIEVE_CHECK;
  EXPECT_TRUE(refused(poolsieve_bench_add_finding(bench, &stop, &error), "holds"));
  EXPECT_TRUE(refused(poolsieve_bench_add_retest(bench, 0, POOLSIEVE_RETEST, 30, &error), "ct"));
  assay.detection = 2;
  EXPECT_TRUE(refused(poolsieve_decoder_bayes(nullptr, &assay, nullptr, 0, &new_decoder, &error),
                      "detection"));
}

TEST_F(CInterface, RefusesStructsThatWereNotSetUp) {
  EXPECT_TRUE(
      refused(poolsieve_decoder_bayes(nullptr, &assay, nullptr, 0, &new_decoder, &error), "lod"));
  EXPECT_TRUE(refused(poolsieve_decoder_bayes(&options, nullptr, nullptr, 0, &new_decoder, &error),
                      "threshold"));
  assay.size = options.size = finding.size = 0;
  summary.size += 8;
  EXPECT_TRUE(refused(poolsieve_assay_defaults(&assay, &error), "sizeof"));
  EXPECT_TRUE(refused(poolsieve_bayes_defaults(&options, &error), "sizeof"));
  EXPECT_TRUE(refused(poolsieve_decoding_finding(decoding, 0, &finding, &error), "sizeof"));
  EXPECT_TRUE(refused(poolsieve_decoding_summary(decoding, &summary, &error), "older"));
}

TEST_F(CInterface, RefusesAHandleOfAnotherKind) {
  const auto* const swapped = reinterpret_cast<const poolsieve_design*>(results);
  EXPECT_TRUE(refused(poolsieve_decode(swapped, results, decoder, bench, &new_decoding, &error),
                      "expected a design handle, got a results handle"));
}

TEST_F(CInterface, KeepsTheSizesOfItsFirstRelease) {
  if (sizeof(void*) != 8) GTEST_SKIP();
  assay.size = 96;
  options.size = 32;
  finding.size = 64;
  summary.size = 96;
  EXPECT_EQ(poolsieve_assay_defaults(&assay, &error), POOLSIEVE_OK);
  EXPECT_EQ(poolsieve_bayes_defaults(&options, &error), POOLSIEVE_OK);
  EXPECT_EQ(poolsieve_decoding_finding(decoding, 0, &finding, &error), POOLSIEVE_OK);
  EXPECT_EQ(poolsieve_decoding_summary(decoding, &summary, &error), POOLSIEVE_OK);
  EXPECT_EQ(sizeof error, 512U);
}

TEST_F(CInterface, AnAnswerOutlivesItsInputsAndThreadsShareThem) {
  std::vector<poolsieve_decoding*> answers(3);
  std::vector<std::thread> threads;
  threads.reserve(answers.size());
  for (poolsieve_decoding*& answer : answers) {
    threads.emplace_back(
        [&] { poolsieve_decode(design, results, decoder, bench, &answer, nullptr); });
  }
  for (std::thread& thread : threads) thread.join();
  poolsieve_free(std::exchange(design, nullptr));
  poolsieve_free(std::exchange(bench, nullptr));
  for (poolsieve_decoding* const answer : answers) {
    EXPECT_EQ(poolsieve_decoding_calls(answer, calls.data(), 4, &error), POOLSIEVE_OK);
    EXPECT_EQ(calls, (std::vector<int32_t>{POOLSIEVE_POSITIVE, POOLSIEVE_NEGATIVE,
                                           POOLSIEVE_NEGATIVE, POOLSIEVE_NOT_TESTED}));
    poolsieve_free(answer);
  }
}

}  // namespace
