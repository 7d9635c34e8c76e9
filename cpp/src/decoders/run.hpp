// A design, its results and a bench, checked and put into one form.
#pragma once

#include <vector>

#include "decoders/model/round.hpp"
#include "poolsieve/bench.hpp"

namespace poolsieve::detail {

/// `bench` must outlive it.
struct Run {
  Run(const Design& design, const Results& results, const Bench& given,
      const std::optional<Assay>& stated);

  const Bench& bench;
  Assay assay;
  /// After the first round, the results that a stop voids are missing.
  TestRounds rounds;
  /// The caller's findings and then ours on invalid pools, with the first design's samples.
  std::vector<Finding> findings;
  std::vector<std::size_t> finding_rounds;  ///< The place in `rounds` of each.
  std::size_t n_given = 0;                  ///< How many of them are the caller's.
  /// For each round, the pools whose members stay unsettled for lack of a valid result: retests
  /// that failed, and positive pools that a stop voids.
  std::vector<Indices> failed;
};

/// The pools of a round whose result a stop voids: of those that it names, or that hold its
/// samples, or else of all.
Indices voided_pools(const TestRound& round, const Finding& stop);

}  // namespace poolsieve::detail
