// Decodes one plate: 16 samples in a 4 x 4 grid, pooled by rows, columns and diagonals.
#include <cstdio>
#include <exception>
#include <limits>
#include <poolsieve/bayes.hpp>
#include <vector>

int main() try {
  const std::vector<poolsieve::Indices> members{
      {0, 1, 2, 3},   {4, 5, 6, 7},   {8, 9, 10, 11}, {12, 13, 14, 15},  // Rows.
      {0, 4, 8, 12},  {1, 5, 9, 13},  {2, 6, 10, 14}, {3, 7, 11, 15},    // Columns.
      {0, 5, 10, 15}, {1, 6, 11, 12}, {2, 7, 8, 13},  {3, 4, 9, 14}};    // Diagonals.
  const auto design = poolsieve::Design::from_pools(16, members);

  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();  // No amplification.
  const auto results = poolsieve::Results::from_ct(
      {kNone, 24.1, kNone, 30.6, kNone, 24.3, 30.2, kNone, 23.9, kNone, kNone, 30.5});

  const poolsieve::Decoding calls = poolsieve::Bayes().decode(design, results);

  for (const poolsieve::Index sample : calls.positive) {
    std::printf("sample %u: positive (probability %.3f)\n", sample, calls.probabilities[sample]);
  }
  for (const poolsieve::Index sample : calls.retest) {
    std::printf("sample %u: retest (probability %.3f)\n", sample, calls.probabilities[sample]);
  }
  std::printf("%zu samples negative\n",
              design.n_samples() - calls.positive.size() - calls.retest.size());
  for (const poolsieve::Index pool : calls.unexplained_pools) {
    std::printf("pool %u is unexplained\n", pool);
  }
  for (const auto& warning : calls.warnings) std::printf("warning: %s\n", warning.c_str());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
