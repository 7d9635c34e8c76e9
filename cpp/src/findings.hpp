// The library's own findings: their codes, and adding one to a decoding.
#pragma once

#include "poolsieve/decoder.hpp"
#include "poolsieve/findings.hpp"

namespace poolsieve::detail {

namespace code {
inline constexpr const char* kUnexplainedPool = "unexplained-pool";
inline constexpr const char* kNoReadablePool = "no-readable-pool";
inline constexpr const char* kInhibited = "pool-inhibited";
inline constexpr const char* kWeakEvidence = "weak-evidence";
inline constexpr const char* kTooManyPositives = "too-many-positives";  // Figure: how many.
inline constexpr const char* kNoNegativePool = "no-negative-pool";
// Figures: Ct, cutoff, the negative controls, and those of them that have a Ct.
inline constexpr const char* kLateBackground = "late-background";
inline constexpr const char* kEarlyBackground = "early-background";  // Figure: Ct.
inline constexpr const char* kBadFit = "bad-fit";                    // Figure: pools at fault.
inline constexpr const char* kCtScatter = "ct-scatter";              // Figure: cycles.
inline constexpr const char* kNotConverged = "not-converged";
inline constexpr const char* kRotated = "plate-rotated";
inline constexpr const char* kTransposed = "plate-transposed";
inline constexpr const char* kSwapped = "pools-swapped";
inline constexpr const char* kCarryOver = "carry-over";         // Figure: the pool that leaked.
inline constexpr const char* kReoriented = "plate-reoriented";  // Figures: Orientation, 1 if all.
inline constexpr const char* kContradicts = "retest-contradicts";
inline constexpr const char* kInconclusive = "retest-inconclusive";
inline constexpr const char* kLeftUnexplained = "pool-left-unexplained";
inline constexpr const char* kNotTested = "not-tested";
inline constexpr const char* kUntestedSuspect = "untested-suspect";
inline constexpr const char* kDecoderWarning = "decoder-warning";  // Worded by the decoder.
}  // namespace code

/// Whether it names something that happened to the wells, and so to every target in them.
bool is_mishap(const Finding& finding);

/// Words each finding that has no message yet, and makes `warnings` their sentences.
void word_findings(Decoding& decoding);

/// Turns the sentences that another's decoder added to `warnings` into findings.
void adopt_warnings(Decoding& decoding);

}  // namespace poolsieve::detail
