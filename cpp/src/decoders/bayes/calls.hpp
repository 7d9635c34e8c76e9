// From probabilities to a best guess, and to what a lab should do.
#pragma once

#include "decoders/bayes/diagnosis.hpp"

namespace poolsieve::detail::bayes {

/// The likely samples, made into one explanation of the plate: rivals do not both appear.
Indices best_guess(const Plate& plate, const Posterior& posterior);

/// Sets the decoding's `positive` and `retest`, ready for `apply_retests`.
void make_calls(const Plate& plate, const Posterior& posterior, const Diagnosis& diagnosis,
                const BayesOptions& options, Decoding& decoding);

/// Sampling error alone must not reopen a call that was made before the retests. So the calls of
/// `first` stand in `later` where the probability has only drifted across a threshold.
void keep_settled_calls(const Plate& plate, const Decoding& first, const BayesOptions& options,
                        Decoding& later);

}  // namespace poolsieve::detail::bayes
