// The samples whose state is sampled. Any other is positive only if it is too weak to have shown.
#pragma once

#include <cstddef>
#include <vector>

#include "decoders/model/model.hpp"

namespace poolsieve::detail::bayes {

struct Candidate {
  Index sample;
  Range pools;  ///< The positive ones first.
  Index n_positive;
  float dilution;  ///< The least.

  bool is_clean() const noexcept { return n_positive == pools.size(); }
};

/// Candidates are numbered in the order in which they were added.
class Candidates {
 public:
  /// Starts with the samples that no negative pool speaks against, or not with any force.
  explicit Candidates(const Model& model);

  std::size_t size() const noexcept { return list_.size(); }
  const Candidate& operator[](Index number) const noexcept { return list_[number]; }
  bool has(Index sample) const { return has_.test(sample); }
  Indices samples() const;
  /// The candidates in a positive pool.
  const Indices& in(Index pool) const noexcept { return members_[pool]; }

  /// The positive wells that none of the first candidates is in.
  std::size_t n_uncovered() const noexcept { return n_uncovered_; }

  Candidate describe(Index sample) const noexcept;
  void add(Index sample);

 private:
  const Plate& plate_;
  std::vector<Candidate> list_;
  std::vector<Indices> members_;
  Mask has_;
  std::size_t n_uncovered_ = 0;
};

}  // namespace poolsieve::detail::bayes
