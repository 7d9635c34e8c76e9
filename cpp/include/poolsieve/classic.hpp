// The classic group-testing decoders. A candidate is a sample with a positive pool and no
// negative one.
//
// Given `k`, a decoder returns k candidates, or all if there are fewer: first its own choices,
// then the other candidates. Within each kind, those with more positive pools come first, then
// the lower index. Decoding throws if `k` is over the number of samples.
#pragma once

#include <cstddef>
#include <optional>

#include "poolsieve/decoder.hpp"

namespace poolsieve {

/// COMP: every candidate.
class Comp final : public Decoder {
 public:
  explicit Comp(std::optional<std::size_t> k = {}) : k_(k) {}

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;
  bool has_lane_rule(detail::LaneRule& rule) const override;

  std::optional<std::size_t> k_;
};

/// DD: the candidates that are the only one in some positive pool.
class Dd final : public Decoder {
 public:
  explicit Dd(std::optional<std::size_t> k = {}) : k_(k) {}

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;
  bool has_lane_rule(detail::LaneRule& rule) const override;

  std::optional<std::size_t> k_;
};

/// SCOMP: DD's samples, then, one at a time, the candidate in the most positive pools that are
/// still unexplained (ties: the lower index). With `k`, these count in the order of choice.
class Scomp final : public Decoder {
 public:
  explicit Scomp(std::optional<std::size_t> k = {}) : k_(k) {}

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;

  std::optional<std::size_t> k_;
};

/// Keeps a sample if at most a share `alpha` of its readable pools are negative.
class NoisyComp final : public Decoder {
 public:
  explicit NoisyComp(double alpha = 0.15);

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;

  double alpha_;
};

/// Of the samples that noisy COMP keeps, those that are the only one in some positive pools: at
/// least one, and at least a share `beta` of the sample's readable pools.
class NoisyDd final : public Decoder {
 public:
  explicit NoisyDd(double alpha = 0.2, double beta = 0.15);

 private:
  Indices find_support(const Design& design, const Results& results,
                       const Poll& poll) const override;

  double alpha_;
  double beta_;
};

}  // namespace poolsieve
