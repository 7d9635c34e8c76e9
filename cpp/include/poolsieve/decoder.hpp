#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "poolsieve/design.hpp"
#include "poolsieve/findings.hpp"
#include "poolsieve/results.hpp"
#include "poolsieve/types.hpp"

namespace poolsieve {

struct Bench;
namespace detail {
struct LaneRule;
}

/// The share of samples that are positive, those too weak for their pools included, with a 95%
/// interval.
struct Prevalence {
  double estimate = 0;
  double lower = 0;
  double upper = 0;
};

/// What a decoder says. Index lists are sorted. Later releases may add fields at the end.
struct Decoding {
  Indices support;            ///< The best single guess at the positive samples.
  Indices positive;           ///< Samples to report as positive.
  Indices retest;             ///< Samples to test again.
  Indices unexplained_pools;  ///< Positive pools with no member in `support`.
  /// Each has one value for each sample, or is empty if the decoder has none.
  std::vector<double> scores;
  std::vector<double> probabilities;
  std::vector<double> loads;
  std::vector<std::string> warnings;  ///< The messages of the findings that are not notes.
  /// The expected number of positives too weak for any of their pools, if the decoder knows it.
  std::optional<double> expected_missed;
  Indices overturned;  ///< Samples whose retest contradicts their pools.
  std::vector<Finding> findings = {};
  Indices not_tested = {};  ///< Excluded samples. They have no call, and NaN as their probability.
  std::optional<Prevalence> prevalence = {};  ///< If the decoder has probabilities.
  /// The samples in none of the three lists: each has a valid result, and nothing open against it.
  /// `make_calls` leaves this and the fields below empty, since its calls are not final.
  Mask negative = {};
  Indices tested_alone = {};             ///< Samples with a valid result of their own...
  std::vector<double> measured_ct = {};  ///< ...and for each of them its earliest Ct alone, or NaN.
  Indices needs_own_result = {};         ///< Retests that no further pool can settle.
  std::vector<std::string> accepted = {};  ///< Those of `Bench::accept` that lifted a stop.
  std::vector<Indices> later_unexplained_pools = {};  ///< For each of `Bench::rounds`.
};

/// The base of every decoder. Decoders are immutable, so threads may share one. To add your own,
/// override `find_support`; the calls then follow from `make_calls`.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// The full answer, for pools in order along the rows of 96-well plates; see `decode_plate` for
  /// more. Throws if `results` has another number of pools than `design`.
  Decoding decode(const Design& design, const Results& results, const Poll& poll = {}) const;
  /// Only `Decoding::support`, which can be much quicker.
  Indices support(const Design& design, const Results& results, const Poll& poll = {}) const;

 protected:
  Decoder() = default;
  Decoder(const Decoder&) = default;
  Decoder& operator=(const Decoder&) = default;

 private:
  friend Decoding decode_plate(const Design& design, const Results& results, const Decoder& decoder,
                               const Bench& bench, const Poll& poll);
  friend struct detail::LaneRule;

  /// Distinct samples in any order. `support` sorts them and drops those in no positive pool.
  virtual Indices find_support(const Design& design, const Results& results,
                               const Poll& poll) const = 0;
  virtual Decoding find_decoding(const Design& design, const Results& results,
                                 const Poll& poll) const;
  virtual Decoding decode_on_bench(const Design& design, const Results& results, const Bench& bench,
                                   const Poll& poll) const;
  /// Fills in the rule, if this is one of the library's decoders that can take many runs at once.
  virtual bool has_lane_rule(detail::LaneRule& /*rule*/) const { return false; }
};

/// The calls of a decoder without probabilities. The candidates are `support` and every sample
/// with no negative pool. A member of `support` that is the only candidate in some positive pool
/// is positive; the other candidates are retests. Chosen samples in no positive pool are dropped.
Decoding make_calls(const Design& design, const Results& results, Indices support);

/// The support of each run, on `threads` threads (0: one for each core). The answer does not
/// depend on their number. The first exception from any thread reaches the caller.
std::vector<Indices> decode_batch(const Design& design, const std::vector<Results>& runs,
                                  const Decoder& decoder, std::size_t threads = 0,
                                  const Poll& poll = {});

}  // namespace poolsieve
