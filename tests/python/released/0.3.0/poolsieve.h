// The C interface, in C99, for programs that cannot call C++: C, C#, LabVIEW and others.
//
// Errors. A function returns POOLSIEVE_OK or another status. On failure it writes the reason to
// `error` (which may be NULL), sets each handle that it would have made to NULL, and changes
// nothing else. No exception leaves the library.
//
// Ownership. Release each handle with poolsieve_free, in any order. The library copies what it is
// given, and keeps no pointer to it. Pointers that it gives out last until their handle is freed.
//
// Threads. Any number of threads may share a handle through functions that take it as const.
// Only a bench ever changes. There is no global or per-thread state.
//
// Arguments. Samples and pools count from 0, and strings are UTF-8. An array comes with its
// number of elements, and may be NULL if that is 0. NaN stands for a number that is absent.
//
// Structs that begin with `size` may gain fields at the end. Set `size` to the struct's sizeof
// before any call, and later releases will read and write only that much.
#ifndef POOLSIEVE_POOLSIEVE_H
#define POOLSIEVE_POOLSIEVE_H
// NOLINTBEGIN(modernize-*, performance-enum-size)

#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(POOLSIEVE_BUILDING_SHARED)
#define POOLSIEVE_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define POOLSIEVE_API __attribute__((visibility("default")))
#else
#define POOLSIEVE_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t poolsieve_status;
enum {
  POOLSIEVE_OK = 0,
  POOLSIEVE_INVALID_ARGUMENT = 1,
  POOLSIEVE_OUT_OF_MEMORY = 2,
  POOLSIEVE_INTERNAL_ERROR = 3
};

typedef struct poolsieve_error {
  char message[512];  ///< Ends with a zero byte. Empty after success.
} poolsieve_error;

typedef struct poolsieve_design poolsieve_design;      ///< Which sample is in which pool.
typedef struct poolsieve_results poolsieve_results;    ///< What each pool read.
typedef struct poolsieve_decoder poolsieve_decoder;    ///< A method, with its options.
typedef struct poolsieve_bench poolsieve_bench;        ///< What else the lab knows of a plate.
typedef struct poolsieve_decoding poolsieve_decoding;  ///< The answer.

/// Such as "0.1.0".
POOLSIEVE_API const char* poolsieve_version(void);
/// Releases a handle of any kind. NULL is ignored.
POOLSIEVE_API void poolsieve_free(void* handle);

// Designs. The same arguments give the same design as in C++ and Python, on every platform.

/// Membership t puts sample `sample_indices[t]` into pool `pool_indices[t]`.
POOLSIEVE_API poolsieve_status poolsieve_design_from_memberships(
    size_t samples, size_t pools, const uint32_t* pool_indices, const uint32_t* sample_indices,
    size_t memberships, poolsieve_design** design, poolsieve_error* error);

/// designs.hpp and structured.hpp describe these seven.
POOLSIEVE_API poolsieve_status poolsieve_design_balanced(size_t samples, size_t pools,
                                                         size_t weight, uint64_t seed,
                                                         poolsieve_design** design,
                                                         poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_design_constant_weight(size_t samples, size_t pools,
                                                                size_t weight, uint64_t seed,
                                                                poolsieve_design** design,
                                                                poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_design_bernoulli(size_t samples, size_t pools, double p,
                                                          uint64_t seed, poolsieve_design** design,
                                                          poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_design_reed_solomon(size_t samples, size_t pools,
                                                             size_t weight,
                                                             poolsieve_design** design,
                                                             poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_design_array(size_t samples, size_t rows, size_t columns,
                                                      poolsieve_design** design,
                                                      poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_design_hypercube(size_t samples, size_t side,
                                                          size_t dimensions,
                                                          poolsieve_design** design,
                                                          poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_design_dorfman(size_t samples, size_t pool_size,
                                                        poolsieve_design** design,
                                                        poolsieve_error* error);
/// `channels` is 8, 12 or 96. Sample j is under channel j % channels of rack column j / channels,
/// and pools are numbered likewise. Unless `turned` is 0, some strokes reverse the channels.
POOLSIEVE_API poolsieve_status poolsieve_design_multichannel(size_t samples, size_t pools,
                                                             size_t weight, size_t channels,
                                                             uint64_t seed, int turned,
                                                             poolsieve_design** design,
                                                             poolsieve_error* error);

/// Any of the three counts may be NULL.
POOLSIEVE_API poolsieve_status poolsieve_design_size(const poolsieve_design* design,
                                                     size_t* samples, size_t* pools,
                                                     size_t* memberships, poolsieve_error* error);
/// Writes the memberships, by pool and then by sample. `memberships` must be their number.
POOLSIEVE_API poolsieve_status poolsieve_design_memberships(const poolsieve_design* design,
                                                            uint32_t* pool_indices,
                                                            uint32_t* sample_indices,
                                                            size_t memberships,
                                                            poolsieve_error* error);

// Results. `missing` is NULL, or has a 1 for each failed pool and a 0 for each other.

/// NaN is no amplification, and so is a Ct above `cutoff`, which may be NaN for none.
POOLSIEVE_API poolsieve_status poolsieve_results_from_ct(const double* ct, const uint8_t* missing,
                                                         size_t pools, double cutoff,
                                                         poolsieve_results** results,
                                                         poolsieve_error* error);
/// `outcomes` has 1 for a positive pool and 0 for a negative one.
POOLSIEVE_API poolsieve_status poolsieve_results_from_binary(const uint8_t* outcomes,
                                                             const uint8_t* missing, size_t pools,
                                                             poolsieve_results** results,
                                                             poolsieve_error* error);
/// A copy of Ct results with what the controls read. `control_ct` has the internal control's Ct in
/// each pool, or `pools` is 0. `negative_controls` has the target's Ct in each negative control
/// well. In both, NaN is no Ct.
POOLSIEVE_API poolsieve_status
poolsieve_results_with_controls(const poolsieve_results* results, const double* control_ct,
                                size_t pools, const double* negative_controls, size_t controls,
                                poolsieve_results** copy, poolsieve_error* error);

// The default decoder.

enum { POOLSIEVE_DETECTION_THRESHOLD = 0, POOLSIEVE_DETECTION_POISSON = 1 };

/// assay.hpp describes the fields.
typedef struct poolsieve_assay {
  size_t size;
  double lod;
  double load_mean;
  double load_sd;
  double volume_sd;
  double volume_max;
  double false_positive;
  double false_negative;
  double ct_at_lod;
  double ct_slope;
  double ct_sd;
  int64_t detection;
} poolsieve_assay;

/// bayes.hpp describes the fields.
typedef struct poolsieve_bayes_options {
  size_t size;
  uint64_t seed;
  double positive_threshold;
  double retest_threshold;
} poolsieve_bayes_options;

/// Each sets every field but `size` to its default. Call it first, then change what you need.
POOLSIEVE_API poolsieve_status poolsieve_assay_defaults(poolsieve_assay* assay,
                                                        poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_bayes_defaults(poolsieve_bayes_options* options,
                                                        poolsieve_error* error);

/// `options` may be NULL for the defaults, and `assay` to have it learnt from the plate.
/// `prevalence` has one value for all samples, one for each, or none to have it learnt too.
POOLSIEVE_API poolsieve_status poolsieve_decoder_bayes(
    const poolsieve_bayes_options* options, const poolsieve_assay* assay, const double* prevalence,
    size_t n_prevalence, poolsieve_decoder** decoder, poolsieve_error* error);

// The other decoders, which give no probabilities.

/// score.hpp describes these three. The usual values are max_k 50, a 1, b 10, alpha 0.5, epsilon 1.
POOLSIEVE_API poolsieve_status poolsieve_decoder_score(size_t k, double a, double b,
                                                       poolsieve_decoder** decoder,
                                                       poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_decoder_max_gap(size_t max_k, double a, double b,
                                                         poolsieve_decoder** decoder,
                                                         poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_decoder_heuristic_max_gap(size_t max_k, double a, double b,
                                                                   double alpha, double epsilon,
                                                                   poolsieve_decoder** decoder,
                                                                   poolsieve_error* error);

/// classic.hpp describes these five. `k` is 0 if the number of positives is unknown.
POOLSIEVE_API poolsieve_status poolsieve_decoder_comp(size_t k, poolsieve_decoder** decoder,
                                                      poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_decoder_dd(size_t k, poolsieve_decoder** decoder,
                                                    poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_decoder_scomp(size_t k, poolsieve_decoder** decoder,
                                                       poolsieve_error* error);
/// The usual alpha is 0.15.
POOLSIEVE_API poolsieve_status poolsieve_decoder_noisy_comp(double alpha,
                                                            poolsieve_decoder** decoder,
                                                            poolsieve_error* error);
/// The usual alpha is 0.2, and beta 0.15.
POOLSIEVE_API poolsieve_status poolsieve_decoder_noisy_dd(double alpha, double beta,
                                                          poolsieve_decoder** decoder,
                                                          poolsieve_error* error);

/// baselines.hpp describes these three. Each makes a design of at most `pools` pools, and the
/// decoder that belongs to it. A `weight`, `rounds` or `batches` of 0 takes the default.
POOLSIEVE_API poolsieve_status poolsieve_scheme_saffron(size_t samples, size_t pools, size_t k,
                                                        size_t weight, int32_t singleton_only,
                                                        uint64_t seed, poolsieve_design** design,
                                                        poolsieve_decoder** decoder,
                                                        poolsieve_error* error);
POOLSIEVE_API poolsieve_status poolsieve_scheme_splitting(size_t samples, size_t pools, size_t k,
                                                          size_t rounds, uint64_t seed,
                                                          poolsieve_design** design,
                                                          poolsieve_decoder** decoder,
                                                          poolsieve_error* error);
/// The usual repeats is 1, and lookahead 5.
POOLSIEVE_API poolsieve_status poolsieve_scheme_noisy_splitting(
    size_t samples, size_t pools, size_t k, size_t repeats, size_t lookahead, size_t batches,
    uint64_t seed, poolsieve_design** design, poolsieve_decoder** decoder, poolsieve_error* error);

// Calls and findings.

/// A sample's call. None is 0, so that an array that was never filled cannot read as negative.
enum {
  POOLSIEVE_NEGATIVE = 1,
  POOLSIEVE_RETEST = 2,
  POOLSIEVE_POSITIVE = 3,
  POOLSIEVE_NOT_TESTED = 4
};
/// A note needs no action, a check needs a look, and a stop turns calls into retests.
enum { POOLSIEVE_NOTE = 1, POOLSIEVE_CHECK = 2, POOLSIEVE_STOP = 3 };
enum { POOLSIEVE_HOLDS_POSITIVES = 1, POOLSIEVE_HOLDS_NEGATIVES = 2, POOLSIEVE_HOLDS_ALL = 3 };

/// Something noticed on a plate, by the library or by you.
typedef struct poolsieve_finding {
  size_t size;
  const char* code;     ///< Stable, such as "unexplained-pool". The manual lists them all.
  const char* message;  ///< A sentence for a person.
  int32_t severity;
  /// Which calls a stop turns into retests: among `samples`, or else the members of `pools`, or
  /// else everyone. 0 for a note or a check.
  int32_t holds;
  const uint32_t* pools;
  size_t n_pools;
  const uint32_t* samples;
  size_t n_samples;
} poolsieve_finding;

// The bench. Its indices and lengths are checked against the design by poolsieve_decode.

/// All three count from 0, so A1 of the first plate is {0, 0, 0}.
typedef struct poolsieve_well {
  uint32_t plate;
  uint32_t row;
  uint32_t column;
} poolsieve_well;

/// An empty bench, whose pools go in order along the rows of 96-well plates.
POOLSIEVE_API poolsieve_status poolsieve_bench_new(poolsieve_bench** bench, poolsieve_error* error);
/// Where the pools sit, on plates of `rows` x `columns` wells. With no wells listed, they go in
/// order along the rows.
POOLSIEVE_API poolsieve_status poolsieve_bench_set_wells(
    poolsieve_bench* bench, uint32_t rows, uint32_t columns, const poolsieve_well* pool_wells,
    size_t pools, const poolsieve_well* control_wells, size_t controls, poolsieve_error* error);
/// What the findings' messages call each sample and each pool. Where none are listed, they give
/// indices.
POOLSIEVE_API poolsieve_status poolsieve_bench_set_names(poolsieve_bench* bench,
                                                         const char* const* sample_names,
                                                         size_t samples,
                                                         const char* const* pool_names,
                                                         size_t pools, poolsieve_error* error);
/// A test of one sample alone. `outcome` is POOLSIEVE_POSITIVE, POOLSIEVE_NEGATIVE, or
/// POOLSIEVE_RETEST if it failed or was inconclusive. `ct` is NaN, or the Ct of a positive one.
POOLSIEVE_API poolsieve_status poolsieve_bench_add_retest(poolsieve_bench* bench, uint32_t sample,
                                                          int32_t outcome, double ct,
                                                          poolsieve_error* error);
/// A sample that was clotted, lost or never pooled. It is not tested, unless it has a retest.
POOLSIEVE_API poolsieve_status poolsieve_bench_exclude(poolsieve_bench* bench, uint32_t sample,
                                                       poolsieve_error* error);
/// A finding of your own, such as an amplified control. A stop must hold some calls.
POOLSIEVE_API poolsieve_status poolsieve_bench_add_finding(poolsieve_bench* bench,
                                                           const poolsieve_finding* finding,
                                                           poolsieve_error* error);
/// Takes the mishaps found for another target in the same wells as credible here too.
POOLSIEVE_API poolsieve_status poolsieve_bench_suspect(poolsieve_bench* bench,
                                                       const poolsieve_decoding* other,
                                                       poolsieve_error* error);
/// Starts another plate of retests, which takes the retests and the findings that are added from
/// now on. A sample may be on several plates, and a stop voids only its own plate's results.
/// `cutoff` is NaN for that of the first round, or infinity for none.
POOLSIEVE_API poolsieve_status poolsieve_bench_start_retest_plate(poolsieve_bench* bench,
                                                                  double cutoff,
                                                                  poolsieve_error* error);
/// Adds the next round. `samples` has the first design's number for each sample of `design`.
/// `results` is NULL if the round has not been run. `plate` is NULL, or another bench with this
/// round's wells, pool names and findings. A pool of one is a retest.
POOLSIEVE_API poolsieve_status poolsieve_bench_add_round(poolsieve_bench* bench,
                                                         const poolsieve_design* design,
                                                         const uint32_t* samples, size_t n_samples,
                                                         const poolsieve_results* results,
                                                         const poolsieve_bench* plate,
                                                         poolsieve_error* error);
/// If `confirm` is not 0, nobody is positive without a result of their own.
POOLSIEVE_API poolsieve_status poolsieve_bench_set_confirm(poolsieve_bench* bench, int32_t confirm,
                                                           poolsieve_error* error);
/// Lifts the stops with this code, for the samples that have a valid result of their own.
POOLSIEVE_API poolsieve_status poolsieve_bench_accept(poolsieve_bench* bench, const char* code,
                                                      poolsieve_error* error);
/// The lab's assay. It serves the checks under any decoder, and the default one if that has none.
POOLSIEVE_API poolsieve_status poolsieve_bench_set_assay(poolsieve_bench* bench,
                                                         const poolsieve_assay* assay,
                                                         poolsieve_error* error);

enum { POOLSIEVE_ROTATED = 1, POOLSIEVE_TRANSPOSED = 2 };

/// Makes the results as they would have read without that mishap, by the wells that the bench has
/// now, and adds a finding to the bench that says so.
POOLSIEVE_API poolsieve_status poolsieve_reorient(const poolsieve_design* design,
                                                  const poolsieve_results* results,
                                                  poolsieve_bench* bench, int32_t orientation,
                                                  poolsieve_results** reoriented,
                                                  poolsieve_error* error);

// Decoding.

/// `decoder` may be NULL for the default one, and `bench` for an empty one.
POOLSIEVE_API poolsieve_status poolsieve_decode(const poolsieve_design* design,
                                                const poolsieve_results* results,
                                                const poolsieve_decoder* decoder,
                                                const poolsieve_bench* bench,
                                                poolsieve_decoding** decoding,
                                                poolsieve_error* error);

/// Writes each sample's call. `samples` must be the design's number of samples.
POOLSIEVE_API poolsieve_status poolsieve_decoding_calls(const poolsieve_decoding* decoding,
                                                        int32_t* calls, size_t samples,
                                                        poolsieve_error* error);

enum {
  POOLSIEVE_PROBABILITIES = 1,
  POOLSIEVE_LOADS = 2,
  POOLSIEVE_SCORES = 3,
  POOLSIEVE_MEASURED_CT = 4
};

/// Writes one of these for each sample, or NaN where there is none. A measured Ct is the sample's
/// earliest alone.
POOLSIEVE_API poolsieve_status poolsieve_decoding_values(const poolsieve_decoding* decoding,
                                                         int32_t which, double* values,
                                                         size_t samples, poolsieve_error* error);

enum { POOLSIEVE_POOLED = 1, POOLSIEVE_ALONE = 2 };

/// Writes for each sample whether it has a valid result of its own, or only its pools'.
POOLSIEVE_API poolsieve_status poolsieve_decoding_basis(const poolsieve_decoding* decoding,
                                                        int32_t* basis, size_t samples,
                                                        poolsieve_error* error);

/// The rest of the answer. Index lists are sorted.
typedef struct poolsieve_summary {
  size_t size;
  size_t n_findings;
  double prevalence;  ///< With a 95% interval. NaN from a decoder without probabilities.
  double prevalence_lower;
  double prevalence_upper;
  double expected_missed;   ///< Positives too weak for any of their pools, or NaN.
  const uint32_t* support;  ///< The best single guess at the positives. Report calls, not this.
  size_t n_support;
  const uint32_t* unexplained_pools;  ///< Positive pools with no member in `support`.
  size_t n_unexplained_pools;
  const uint32_t* overturned;  ///< Samples whose retest contradicts their pools.
  size_t n_overturned;
} poolsieve_summary;

POOLSIEVE_API poolsieve_status poolsieve_decoding_summary(const poolsieve_decoding* decoding,
                                                          poolsieve_summary* summary,
                                                          poolsieve_error* error);
/// `index` is under the summary's `n_findings`. The bench's findings come first.
POOLSIEVE_API poolsieve_status poolsieve_decoding_finding(const poolsieve_decoding* decoding,
                                                          size_t index, poolsieve_finding* finding,
                                                          poolsieve_error* error);
/// The round whose pools that finding names: 0 for the first, 1 for the first that was added.
POOLSIEVE_API poolsieve_status poolsieve_decoding_finding_round(const poolsieve_decoding* decoding,
                                                                size_t index, uint32_t* round,
                                                                poolsieve_error* error);

#ifdef __cplusplus
}
#endif

// NOLINTEND(modernize-*, performance-enum-size)
#endif
