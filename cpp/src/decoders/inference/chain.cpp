#include "decoders/inference/chain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace poolsieve::detail::bayes {
namespace {

constexpr float kNegligible = -12;  // As log odds.
constexpr float kAnyOdds = -std::numeric_limits<float>::max();

/// The first of the weights at which their sum passes `target`, or the last one above 0.
std::size_t pick(const float* weights, std::size_t count, float target) noexcept {
  std::size_t last = 0;
  for (std::size_t at = 0; at < count; ++at) {
    if (weights[at] == 0) continue;
    last = at;
    target -= weights[at];
    if (target < 0) break;
  }
  return last;
}

}  // namespace

Chain::Chain(const Model& model, const Candidates& candidates, const Learnable& learnable,
             const Parameters& start, Random random)
    : state_(model, candidates, start), unknowns_(learnable), random_(random) {}

void Chain::settle(Index candidate, const Odds& odds) {
  constexpr std::size_t kRun = 8;  // Nodes that are passed over at once.
  auto target = static_cast<float>(random_.uniform()) * odds.mass * 0.99999F;
  std::size_t first = 0;
  for (; first + kRun < state_.model().grid().nodes; first += kRun) {
    const float* const run = &state_.weights()[first];
    const float sum =
        ((run[0] + run[4]) + (run[2] + run[6])) + ((run[1] + run[5]) + (run[3] + run[7]));
    if (sum > target) break;
    target -= sum;
  }
  const std::size_t node = first + pick(&state_.weights()[first], kRun, target);
  state_.set_node(candidate, static_cast<Index>(std::max<std::size_t>(node, 1)));
}

void Chain::redraw(Index candidate, float power, Tally* tally) {
  state_.set_node(candidate, 0);
  // Where nothing is tallied, a candidate far under the odds that it needs is not worked out.
  const auto bits = static_cast<std::int64_t>(random_.next() >> 16U);
  const float needed =
      quick_log(static_cast<float>(bits + 1) / static_cast<float>(0x1'0000'0000'0000 - bits));
  const Odds odds =
      state_.odds(state_.candidates()[candidate], power, tally == nullptr ? needed : kNegligible);
  if (tally != nullptr) tally->add_redraw(candidate, quick_logistic(odds.log_odds), odds);
  if (odds.log_odds > needed) settle(candidate, odds);
}

void Chain::exchange(Index pool, const Flags& eligible, Tally* tally) {
  const Indices& members = state_.candidates().in(pool);
  saved_.clear();
  for (const Index member : members) {
    if (eligible[member] != 0 && state_.node(member) != 0) saved_.push_back(member);
  }
  for (std::size_t at = 0; tally != nullptr && at < members.size(); ++at) {
    tally->exchanged_in(pool, at).count += eligible[members[at]];
  }
  if (saved_.empty()) return;
  const Index leaver = saved_[random_.below(static_cast<Index>(saved_.size()))];
  state_.set_node(leaver, 0);

  const Odds own = state_.odds(state_.candidates()[leaver], 1, kAnyOdds);
  float best = own.log_odds;
  rivals_.assign(members.size(), Odds{kAnyOdds, 0, 0, 0});
  for (std::size_t at = 0; at < members.size(); ++at) {
    if (eligible[members[at]] == 0 || state_.node(members[at]) != 0) continue;
    const Candidate& member = state_.candidates()[members[at]];
    rivals_[at] = members[at] == leaver ? own : state_.odds(member, 1, best + kNegligible);
    best = std::max(best, rivals_[at].log_odds);
  }
  shares_.resize(members.size());
  float sum = 0;
  for (std::size_t at = 0; at < members.size(); ++at) {
    sum += shares_[at] = rivals_[at].mass == 0 ? 0 : quick_exp(rivals_[at].log_odds - best);
  }
  for (std::size_t at = 0; tally != nullptr && at < members.size(); ++at) {
    if (eligible[members[at]] == 0) continue;
    const bool stays = state_.node(members[at]) != 0;
    const float visible = stays ? (state_.is_visible(members[at]) ? 1.0F : 0) : rivals_[at].visible;
    tally->exchanged_in(pool, at).add(stays ? 1 : shares_[at] / sum, visible);
  }
  const Index chosen =
      members[pick(shares_.data(), members.size(), static_cast<float>(random_.uniform()) * sum)];
  settle(chosen, state_.odds(state_.candidates()[chosen], 1, kAnyOdds));
}

Resolved Chain::resolve(const Indices& candidates, double lowest, std::size_t steps) {
  pools_.clear();
  saved_.clear();
  for (const Index number : candidates) {
    const Candidate& candidate = state_.candidates()[number];
    pools_.insert(pools_.end(), candidate.pools.first,
                  candidate.pools.first + candidate.n_positive);
    saved_.push_back(state_.node(number));
  }
  std::sort(pools_.begin(), pools_.end());
  pools_.erase(std::unique(pools_.begin(), pools_.end()), pools_.end());

  const auto fit = [&] {
    double sum = 0;
    for (const Index pool : pools_) sum += state_.row(pool)[0];
    return sum;
  };
  const double factor = std::pow(lowest, 1 / static_cast<double>(steps));
  double power = 1;
  double log_ratio = 0;
  for (std::size_t step = 0; step < steps; ++step, power *= factor) {
    log_ratio += (power * factor - power) * fit();
    for (const Index number : candidates) redraw(number, static_cast<float>(power * factor));
  }
  for (std::size_t step = 0; step < steps; ++step, power /= factor) {
    for (auto number = candidates.rbegin(); number != candidates.rend(); ++number) {
      redraw(*number, static_cast<float>(power));
    }
    log_ratio += (power / factor - power) * fit();
  }
  std::size_t changed = 0;
  for (std::size_t at = 0; at < candidates.size(); ++at) {
    changed += (saved_[at] == 0) != (state_.node(candidates[at]) == 0) ? 1 : 0;
  }
  const double chance = changed > 2 ? std::min(std::exp(log_ratio), 1.0) : 0;
  if (random_.uniform() < std::exp(log_ratio)) return {changed > 2, chance};
  for (std::size_t at = 0; at < candidates.size(); ++at)
    state_.set_node(candidates[at], saved_[at]);
  return {false, chance};
}

double Chain::log_evidence() {
  double sum = unknowns_.log_density(state_);
  saved_ = state_.carriers();
  for (const Index carrier : saved_) {
    const Index node = state_.node(carrier);
    state_.set_node(carrier, 0);
    const Odds odds = state_.odds(state_.candidates()[carrier], 1, kAnyOdds);
    sum += state_.levels().log_masses[node] - std::log(state_.weights()[node] / odds.mass);
    state_.set_node(carrier, node);
  }
  return sum;
}

}  // namespace poolsieve::detail::bayes
