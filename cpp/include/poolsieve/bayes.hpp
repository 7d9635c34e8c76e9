#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "poolsieve/assay.hpp"
#include "poolsieve/decoder.hpp"
#include "poolsieve/retests.hpp"

namespace poolsieve {

/// Later releases may add fields at the end.
struct BayesOptions {
  /// Trusted unless the plate contradicts it. Without one, the limit, the Ct noise and the
  /// pools' error rates are learnt from the plate, and loads are on the scale of `Assay{}`.
  std::optional<Assay> assay;
  /// The chance that a sample is positive, above 0 and under 1: one value for all samples, or one
  /// for each. If empty, it is learnt from the plate.
  std::vector<double> prevalence;
  std::uint64_t seed = 0;
  double positive_threshold = 0.98;  ///< The probability from which pools make a positive.
  double retest_threshold = 0.02;    ///< The probability from which a sample is retested.
  double effort = 1;  ///< Scales the work allowed. Under 1, it suits only means over many plates.
};

/// The default decoder: the posterior of the dilution model, summed for plain pools and else
/// sampled by Markov chains. It fills `probabilities`, `prevalence` and `expected_missed`, and
/// `loads` if there are Ct values (0 for a sample called negative). The same input and seed give
/// the same answer. Its work is bounded by the design's size, and where that was not enough, the
/// samples in doubt are retests.
class Bayes final : public Decoder {
 public:
  Bayes() = default;
  explicit Bayes(BayesOptions options);

  /// The final calls, with each retest taken in as a pool of one. A sample may be listed once.
  Decoding decode_with_retests(const Design& design, const Results& results,
                               const std::vector<Retest>& retests, const Poll& poll = {}) const;

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;
  Decoding decode_on_bench(const Design& design, const Results& results, const Bench& bench,
                           const Poll& poll) const override;
  void check_priors(const Design& design) const;

  BayesOptions options_;
};

}  // namespace poolsieve
