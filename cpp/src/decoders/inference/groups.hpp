// Exact sums over the samples of plain pools, for one setting of the unknowns.
//
// A group is a pool's candidates, each with any tests of its own. The pool is taken to read its
// strongest sample, so the chance of each strongest level is a product over the members.
#pragma once

#include <cstddef>
#include <vector>

#include "decoders/inference/tally.hpp"

namespace poolsieve::detail::bayes {

/// The arguments must outlive it. No sample may be in two pools, apart from its own tests.
class Groups {
 public:
  Groups(const Model& model, const Candidates& candidates);

  /// Takes the likelihoods from a state without carriers.
  void read(State& state);
  /// The log chance of all candidates' readings, and of the other pools' as they are when empty.
  /// `prevalence` serves unless the priors state it.
  double log_evidence(const LevelPrior& levels, double prevalence);
  /// Adds each candidate's chances and each pool's faults to `tally`. Gives the expected carriers.
  double add_chances(const State& state, const LevelPrior& levels, double prevalence, Tally& tally);

 private:
  using Values = std::vector<double>;  // One for each node.

  /// Members that nothing tells apart.
  struct Equals {
    Indices candidates;
    Indices own_tests;  ///< One pool of each test's kind.
    double prior;       ///< 0 if it is learnt.
  };
  struct Group {
    Index pool;  ///< kNoPool for a sample that has only its own tests.
    std::vector<Equals> members;
    bool is_like_last = false;  ///< Whether the group before it has the same kinds of members.
  };

  void set_masses(const LevelPrior& levels);
  /// Sets `below_` and `all_below_`. Gives the log of the factor by which they were scaled down.
  double accumulate(const Group& group, const LevelPrior& levels, double prevalence);
  const Values& ratios(Index pool) const;
  void add_faults(const State& state, const Group& group, double sum, Tally& tally) const;

  const Model& model_;
  const Candidates& candidates_;
  std::size_t nodes_;
  std::vector<Group> groups_;
  std::vector<Values> ratios_;  // For each kind of pool: its likelihood over that when it is empty.
  Values ones_;
  double log_empty_ = 0;
  Values masses_;
  std::vector<Values> below_;  // For each `Equals`: the weight of one member at or under a node.
  Values all_below_;           // That of the whole group...
  Values strongest_;           // ...and its step at each node.
  Values scratch_;
};

}  // namespace poolsieve::detail::bayes
