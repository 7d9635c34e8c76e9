// The calls and findings while a run is being settled.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "decoders/model/history.hpp"
#include "decoders/policy/proposal.hpp"
#include "decoders/run.hpp"

namespace poolsieve::detail {

/// A *stage* is a round, or all the retests together, which come last.
struct Ledger {
  struct Entry {
    Finding finding;
    std::size_t stage;
    bool is_given;  ///< By the caller, so it stays in its place.
  };

  History history(Index sample, std::size_t first) const {
    return history_of(sample, rounds, first, rounds.size(), run.assay);
  }
  void list(Index sample) {
    if (calls[sample] == Call::kNegative) calls[sample] = Call::kRetest;
  }
  void doubt(const Indices& samples) {
    for (const Index sample : samples) doubted.set(sample);
  }

  const Run& run;
  Calls calls = {};
  Calls pooled = {};  ///< What the pools said, without the caller's stops and the own results.
  Mask doubted = {};  ///< Under a stop or a mishap, so not to be positive without a later result.
  Decoding decoding = {};  ///< The latest estimates.
  TestRounds rounds = {};  ///< So far, less the results that stops void.
  std::size_t stage = 0;
  Indices last_tested = {};           ///< For each sample, the last stage with a valid result.
  std::map<Index, History> own = {};  ///< The later results of the samples that were tested alone.
  std::vector<Entry> entries = {};
  Indices needs_own_result = {};
  std::vector<std::string> accepted = {};
};

/// The answer, with one finding for each event that is not settled, naming those whom it concerns.
Decoding report(Ledger ledger);

}  // namespace poolsieve::detail
