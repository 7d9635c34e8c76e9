// The thresholds of the checks, each with its reason.
#pragma once

#include <cstddef>

namespace poolsieve::detail::limits {

// What a sound plate may show, on top of the assay's stated rates.
inline constexpr double kSoundStrays = 0.01;    ///< Of its empty wells.
inline constexpr double kSoundDropouts = 0.02;  ///< Of its wells with virus.
inline constexpr double kSoundFaults = 0.05;    ///< However small it is.
inline constexpr double kSoundNoise = 1.25;     ///< Cycles. Real instruments stay under 1.
inline constexpr double kNoiseMargin = 1.3;     ///< Times the stated noise, which is an estimate.

// A fit is bad from a number of faults, each a chance, and their surprise: -log(the chance of so
// many). Two faults are common enough, unless the plate has hardly any sound pool beside them.
inline constexpr double kManyFaults = 2.3;
inline constexpr double kManyFaultsSurprise = 2;
inline constexpr double kFewFaults = 1.5;
inline constexpr double kFewFaultsSurprise = 0.7;
// Faults for each explained pool. With more, a sample can complete its pools by chance...
inline constexpr double kFaultsThatOutweigh = 0.5;
inline constexpr double kExcessThatHoldsPositives = 0.125;
inline constexpr double kExcessThatHoldsAll = 0.25;  ///< ...or the design is not this plate's.

// Background reads like a molecule or two: so many cycles before the Ct at the LOD at most...
inline constexpr double kTypicalBackground = 2;
inline constexpr double kEarliestBackground = 6;    ///< ...or this many on any instrument.
inline constexpr std::size_t kLeastBackground = 3;  ///< Fewer late wells are no pattern.
inline constexpr double kCutoffMargin = 0.2;        ///< Cycles before the earliest late well.

// The errors of a best guess, in all and for each positive. A design resolves a plate up to the
// first pair. Past the second, all chains can miss the true explanation and agree by chance.
inline constexpr double kUnresolvedErrors = 3.5;
inline constexpr double kUnresolvedShare = 0.3;
inline constexpr double kUnreliableErrors = 6;
inline constexpr double kUnreliableShare = 0.5;

inline constexpr double kPossibleLeak = 0.02;  ///< The chance from which a retest is due, too.
inline constexpr double kUnsettled = 0.15;     ///< A standard error that spans the thresholds.

// Cycles before the Ct at the LOD. A reaction at the LOD holds 3 molecules, and one of these 24, so
// its sample would have lit its other pools too.
inline constexpr double kStrongPool = 3;
/// And from here, no test of that sample alone would miss it.
inline constexpr double kUnmissablePool = 5;
/// One strong pool may be a stray. A round that finds nothing in this many has failed.
inline constexpr std::size_t kMissedByDeadRound = 2;
/// Cycles by which a sample alone may read later than its pool implies. Real pairs scatter by 2.3.
inline constexpr double kRetestScatter = 6;

// Cycles by which a negative pool's internal control may be late. Past them, the pool would miss
// about half of all positives. The limit is tighter for a sample that has no other pool.
inline constexpr double kInhibited = 12;
inline constexpr double kInhibitedOnlyPool = 7;

}  // namespace poolsieve::detail::limits
