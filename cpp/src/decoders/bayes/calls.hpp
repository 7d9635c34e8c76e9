// From probabilities to a best guess, and to what a lab should do.
#pragma once

#include "decoders/bayes/diagnosis.hpp"

namespace poolsieve::detail::bayes {

/// The likely samples, made into one explanation of the plate: rivals do not both appear.
Indices best_guess(const Plate& plate, const Posterior& posterior);

/// Sets the decoding's `positive` and `retest`, ready for `apply_retests`.
void make_calls(const Plate& plate, const Posterior& posterior, const Diagnosis& diagnosis,
                const BayesOptions& options, Decoding& decoding);

}  // namespace poolsieve::detail::bayes
