// Decodes one plate through the C interface: 16 samples in a 4 x 4 grid, pooled by rows, columns
// and diagonals. Sample 3 was clotted.
#include <math.h>
#include <poolsieve/poolsieve.h>
#include <stdio.h>

enum { SAMPLES = 16, POOLS = 12, POOL_SIZE = 4, MEMBERSHIPS = POOLS * POOL_SIZE };

static const uint32_t members[MEMBERSHIPS] = {
    0, 1, 2,  3,  4, 5, 6,  7,  8, 9, 10, 11, 12, 13, 14, 15,   // Rows.
    0, 4, 8,  12, 1, 5, 9,  13, 2, 6, 10, 14, 3,  7,  11, 15,   // Columns.
    0, 5, 10, 15, 1, 6, 11, 12, 2, 7, 8,  13, 3,  4,  9,  14};  // Diagonals.
// NAN is no amplification.
static const double ct[POOLS] = {NAN, 24.1, NAN, 30.6, NAN, 24.3, 30.2, NAN, 23.9, NAN, NAN, 30.5};

/// Returns whether it failed.
static int print_answer(const poolsieve_decoding* decoding, poolsieve_error* error) {
  int32_t calls[SAMPLES];
  double probabilities[SAMPLES];
  poolsieve_summary summary = {.size = sizeof summary};
  if (poolsieve_decoding_calls(decoding, calls, SAMPLES, error) ||
      poolsieve_decoding_values(decoding, POOLSIEVE_PROBABILITIES, probabilities, SAMPLES, error) ||
      poolsieve_decoding_summary(decoding, &summary, error)) {
    return 1;
  }
  for (int sample = 0; sample < SAMPLES; ++sample) {
    if (calls[sample] == POOLSIEVE_NOT_TESTED) {
      printf("sample %d: not tested\n", sample);
    } else if (calls[sample] != POOLSIEVE_NEGATIVE) {
      const char* call = calls[sample] == POOLSIEVE_POSITIVE ? "positive" : "retest";
      printf("sample %d: %s (probability %.3f)\n", sample, call, probabilities[sample]);
    }
  }
  for (size_t index = 0; index < summary.n_findings; ++index) {
    poolsieve_finding finding = {.size = sizeof finding};
    if (poolsieve_decoding_finding(decoding, index, &finding, error)) return 1;
    printf("%s: %s\n", finding.code, finding.message);
  }
  return 0;
}

int main(void) {
  uint32_t pools[MEMBERSHIPS];
  for (uint32_t at = 0; at < MEMBERSHIPS; ++at) pools[at] = at / POOL_SIZE;

  poolsieve_error error;
  poolsieve_design* design = NULL;
  poolsieve_results* results = NULL;
  poolsieve_bench* bench = NULL;
  poolsieve_decoding* decoding = NULL;
  const int failed = poolsieve_design_from_memberships(SAMPLES, POOLS, pools, members, MEMBERSHIPS,
                                                       &design, &error) ||
                     poolsieve_results_from_ct(ct, NULL, POOLS, NAN, &results, &error) ||
                     poolsieve_bench_new(&bench, &error) ||
                     poolsieve_bench_exclude(bench, 3, &error) ||
                     poolsieve_decode(design, results, NULL, bench, &decoding, &error) ||
                     print_answer(decoding, &error);
  if (failed) fprintf(stderr, "error: %s\n", error.message);

  poolsieve_free(decoding);
  poolsieve_free(bench);
  poolsieve_free(results);
  poolsieve_free(design);
  return failed;
}
