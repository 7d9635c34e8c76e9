// The three decoders of Li, Chai, Rao and Zhang, "Robust Recovery of Sparse Support in Constrained
// Group Testing". A sample scores `a` for each positive pool and `-b` for each negative one.
// Score ties go to the lower index, and gap ties to the smaller k.
#pragma once

#include <cstddef>

#include "poolsieve/decoder.hpp"

namespace poolsieve {

namespace detail {
class Ranking;
}

/// The base of the three: they differ in how many of the best samples they keep. Derive a decoder
/// of your own from `Decoder`, not from this.
class ScoringDecoder : public Decoder {
 protected:
  ScoringDecoder(double a, double b);

 private:
  friend class Score;

  virtual Indices choose(const detail::Ranking& ranking) const = 0;
  Indices find_support(const Design& design, const Results& results, const Poll& poll) const final;
  Decoding find_decoding(const Design& design, const Results& results,
                         const Poll& poll) const final;

  double a_;
  double b_;
};

/// Algorithm 1: the `k` best samples. Decoding throws if the design has fewer.
class Score final : public ScoringDecoder {
 public:
  explicit Score(std::size_t k, double a = 1, double b = 10);

 private:
  Indices choose(const detail::Ranking& ranking) const override;
  bool has_lane_rule(detail::LaneRule& rule) const override;

  std::size_t k_;
};

/// Algorithm 2: the samples above the widest gap among the `max_k` first gaps in sorted scores.
class MaxGap final : public ScoringDecoder {
 public:
  explicit MaxGap(std::size_t max_k = 50, double a = 1, double b = 10);

 private:
  Indices choose(const detail::Ranking& ranking) const override;

  std::size_t max_k_;
};

/// Algorithm 3: of the gaps at least `alpha` times the widest, the one after which the number of
/// near-zero gaps (at most `epsilon`) grows most. That number is 0 before the first such gap.
class HeuristicMaxGap final : public ScoringDecoder {
 public:
  explicit HeuristicMaxGap(std::size_t max_k = 50, double a = 1, double b = 10, double alpha = 0.5,
                           double epsilon = 1);

 private:
  Indices choose(const detail::Ranking& ranking) const override;

  std::size_t max_k_;
  double alpha_;
  double epsilon_;
};

}  // namespace poolsieve
