// What a chain has seen. It adds up each move's chances, which vary far less than its outcomes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "decoders/inference/posterior.hpp"
#include "decoders/inference/state.hpp"

namespace poolsieve::detail::bayes {

/// One candidate's chances in one kind of move.
struct Sums {
  float count = 0;
  float carrier = 0;
  float visible = 0;
  float squares = 0;  ///< Of `carrier`.

  void add(float chance, float visible_share) noexcept {
    carrier += chance;
    visible += chance * visible_share;
    squares += chance * chance;
  }
  /// The mean of p (1 - p): the variance that the move sums out.
  float doubt() const noexcept { return (carrier - squares) / std::max(count, 1.0F); }
};

/// The unknowns at one moment.
struct Snapshot {
  Instrument instrument;
  Population population;
  double below;       ///< As in `LevelPrior`.
  double prevalence;  ///< As in `State`.
  double carriers;
  double negatives;
};

struct Tally {
  Tally(const Plate& plate, const Candidates& candidates);

  void add_redraw(Index candidate, float chance, const Odds& odds) noexcept {
    ++redrawn[candidate].count;
    redrawn[candidate].add(chance, odds.visible);
    levels[candidate] += chance * odds.level;
  }
  Sums& exchanged_in(Index pool, std::size_t member) noexcept {
    return exchanged[first_member[pool] + member];
  }
  /// Notes the unknowns and the pools' faults.
  void survey(const State& state);

  std::vector<Sums> redrawn;  // For each candidate.
  std::vector<float> levels;
  std::vector<Sums> exchanged;  // For each candidate of each positive pool.
  Indices first_member;
  std::vector<Faults> faults;
  std::vector<Snapshot> snapshots;
};

/// A candidate's chances over all chains.
struct Estimate {
  double carrier;
  double visible;
  double variance;  ///< Of the estimate of `carrier`.
};

/// For each candidate, from the kind of move that sums out most of its doubt. `equals` are groups
/// of candidates that must have the same chances.
std::vector<Estimate> estimate(const std::vector<Tally>& tallies, const Candidates& candidates,
                               const std::vector<Indices>& equals);

}  // namespace poolsieve::detail::bayes
