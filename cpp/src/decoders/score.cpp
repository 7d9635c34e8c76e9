#include "poolsieve/score.hpp"

#include <algorithm>

#include "check.hpp"
#include "decoders/lane_rule.hpp"
#include "decoders/ranking.hpp"

namespace poolsieve {
namespace {

using detail::Ranking;

Indices first_samples(const std::vector<Ranking::Entry>& entries, std::size_t count) {
  Indices samples(count);
  for (std::size_t at = 0; at < count; ++at) samples[at] = entries[at].sample;
  return samples;
}

void check_reward(const char* name, double value) {
  detail::require(value > 0 && value <= 1e100, name, "above 0 and at most 1e100", value);
}

struct Cut {
  std::size_t k;
  std::uint64_t flat;  // F + 1, in the paper's terms.
};

/// Algorithm 3's candidates for k. Equal scores leave gaps of 0, which are near zero and not wide.
std::vector<Cut> wide_gaps(const std::vector<Ranking::Level>& levels, std::size_t max_k,
                           double alpha, double epsilon) {
  const auto gap_after = [&](std::size_t at) { return levels[at].score - levels[at + 1].score; };
  double widest = 0;
  for (std::size_t at = 0, above = 0; at + 1 < levels.size(); ++at) {
    above += levels[at].samples;
    if (above > max_k) break;
    widest = std::max(widest, gap_after(at));
  }
  if (widest == 0) return {{1, 1}};

  std::vector<Cut> cuts;
  for (std::size_t at = 0, above = 0; at < levels.size(); ++at) {
    above += levels[at].samples;
    const bool last = at + 1 == levels.size();
    if (!cuts.empty()) {
      cuts.back().flat += levels[at].samples - (!last && gap_after(at) <= epsilon ? 0 : 1);
    }
    if (last || gap_after(at) < alpha * widest) continue;
    if (above > max_k) break;
    cuts.push_back({above, 1});
  }
  return cuts;
}

std::size_t best_cut(const std::vector<Cut>& cuts) {
  std::size_t best = 0;
  const auto before = [&](std::size_t at) { return at == 0 ? 1 : cuts[at - 1].flat; };
  for (std::size_t at = 1; at < cuts.size(); ++at) {
    if (cuts[at].flat * before(best) > cuts[best].flat * before(at)) best = at;
  }
  return cuts[best].k;
}

}  // namespace

ScoringDecoder::ScoringDecoder(double a, double b) : a_(a), b_(b) {
  check_reward("a", a);
  check_reward("b", b);
}

Indices ScoringDecoder::find_support(const Design& design, const Results& results,
                                     const Poll& /*poll*/) const {
  return choose(Ranking(design, results, a_, b_));
}

Decoding ScoringDecoder::find_decoding(const Design& design, const Results& results,
                                       const Poll& /*poll*/) const {
  const Ranking ranking(design, results, a_, b_);
  Decoding decoding = make_calls(design, results, choose(ranking));
  decoding.scores = ranking.scores();
  return decoding;
}

Score::Score(std::size_t k, double a, double b) : ScoringDecoder(a, b), k_(k) {}

Indices Score::choose(const Ranking& ranking) const {
  detail::check_k(k_, ranking.size());
  return first_samples(ranking.top(k_), k_);
}

bool Score::has_lane_rule(detail::LaneRule& rule) const {
  rule.kind = detail::LaneRule::Kind::kScore;
  rule.k = k_;
  rule.a = a_;
  rule.b = b_;
  return true;
}

MaxGap::MaxGap(std::size_t max_k, double a, double b) : ScoringDecoder(a, b), max_k_(max_k) {
  detail::require(max_k >= 1, "max_k", "at least 1", max_k);
}

Indices MaxGap::choose(const Ranking& ranking) const {
  const auto top = ranking.top(std::min(max_k_, ranking.size()) + 1);
  const auto gap = [&](std::size_t k) { return top[k - 1].score - top[k].score; };
  std::size_t best = 1;
  for (std::size_t k = 2; k < top.size(); ++k) {
    if (gap(k) > gap(best)) best = k;
  }
  return first_samples(top, best);
}

HeuristicMaxGap::HeuristicMaxGap(std::size_t max_k, double a, double b, double alpha,
                                 double epsilon)
    : ScoringDecoder(a, b), max_k_(max_k), alpha_(alpha), epsilon_(epsilon) {
  detail::require(max_k >= 1, "max_k", "at least 1", max_k);
  detail::require(alpha > 0 && alpha < 1, "alpha", "above 0 and under 1", alpha);
  detail::require_not_negative("epsilon", epsilon);
}

Indices HeuristicMaxGap::choose(const Ranking& ranking) const {
  // The best samples show every candidate. Only a choice between several needs all the scores.
  const auto top = ranking.top(std::min(max_k_, ranking.size()) + 1);
  std::vector<Cut> cuts = wide_gaps(Ranking::levels_of(top), max_k_, alpha_, epsilon_);
  if (cuts.size() > 1) cuts = wide_gaps(ranking.levels(), max_k_, alpha_, epsilon_);
  return first_samples(top, best_cut(cuts));
}

}  // namespace poolsieve
