#include "decoders/inference/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace poolsieve::detail::bayes {
namespace {

constexpr std::size_t kNeighbourhood = 128;  // The most candidates that are resolved together.
constexpr std::size_t kStartsTried = 8;      // For one that has rivals.
constexpr std::size_t kMovesPerPoll = 1024;

// The range of the factor for `lowest_power`. A deep fade finds more, a shallow one is accepted
// more.
constexpr double kDeepest = 1.4;
constexpr double kShallowest = 3.3;

}  // namespace

Schedule::Schedule(const Model& model, const Candidates& candidates, const Poll& poll)
    : model_(model),
      candidates_(candidates),
      poll_(poll),
      is_contested_(model.plate().n_positive(), 1) {
  while (everyone_.size() < candidates.size()) admit(true);
}

void Schedule::admit(bool matters) {
  is_likely_.push_back(candidates_[static_cast<Index>(everyone_.size())].is_clean() ? 1 : 0);
  matters_.push_back(matters ? 1 : 0);
  everyone_.push_back(1);
}

void Schedule::focus(const std::vector<Tally>& tallies, const std::vector<Estimate>& estimates) {
  for (Index number = 0; number < candidates_.size(); ++number) {
    const bool likely = candidates_[number].is_clean() || estimates[number].visible > 0.05;
    is_likely_[number] = likely ? 1 : 0;
    matters_[number] = likely || estimates[number].carrier > 0.005 ? 1 : 0;
  }
  for (Index pool = 0; pool < is_contested_.size(); ++pool) {
    double doubt = 0;
    for (const Tally& tally : tallies) {
      for (Index at = tally.first_member[pool]; at < tally.first_member[pool + 1]; ++at) {
        doubt += tally.exchanged[at].doubt();
      }
    }
    is_contested_[pool] = doubt > 0.04 * static_cast<double>(tallies.size()) ? 1 : 0;
  }
}

void Schedule::count_moves(std::size_t moves) {
  unpolled_ += moves;
  if (unpolled_ < kMovesPerPoll || !poll_) return;
  unpolled_ = 0;
  poll_();
}

/// The more pools a sample has, the further their evidence must fade to let it go.
double Schedule::lowest_power(double factor) const noexcept {
  return std::clamp(factor / (3 * std::sqrt(model_.plate().weight())), 0.02, 0.65);
}

void Schedule::cool(Chain& chain, std::size_t steps) {
  group_.resize(candidates_.size());
  std::iota(group_.begin(), group_.end(), 0);
  for (std::size_t step = 1; step <= steps; ++step) {
    const double left = 1 - static_cast<double>(step) / static_cast<double>(steps);
    const auto power = static_cast<float>(std::pow(lowest_power(kDeepest), left));
    chain.random().shuffle(group_);
    for (const Index number : group_) {
      chain.redraw(number, power);
      count_moves(1);
    }
  }
}

void Schedule::sweep(Chain& chain, bool full, Tally* tally) {
  const Flags& eligible = full ? everyone_ : matters_;
  // A candidate takes part in a few exchanges, however many pools it has.
  const auto stride = static_cast<Index>(model_.plate().weight() / 8) + 1;
  const Index first = stride == 1 ? 0 : chain.random().below(stride);
  for (Index pool = first; pool < model_.plate().n_positive(); pool += stride) {
    const Indices& members = candidates_.in(pool);
    if (!full && is_contested_[pool] == 0) continue;
    const auto is_eligible = [&](Index number) { return eligible[number] != 0; };
    if (std::count_if(members.begin(), members.end(), is_eligible) < 2) continue;
    chain.exchange(pool, eligible, tally);
    count_moves(members.size());
  }
  for (Index number = 0; number < candidates_.size(); ++number) {
    if (eligible[number] == 0) continue;
    chain.redraw(number, 1, tally);
    count_moves(1);
  }
}

void Schedule::learn(Chain& chain, std::size_t times) const {
  chain.learn(times * std::min<std::size_t>(4 + candidates_.size() / 128, 40));
}

/// Whether it is the only likely candidate in one of its pools.
bool Schedule::is_irreplaceable(Index candidate) const {
  const auto is_rival = [&](Index other) { return other != candidate && is_likely_[other] != 0; };
  for (Index at = 0; at < candidates_[candidate].n_positive; ++at) {
    const Indices& members = candidates_.in(candidates_[candidate].pools[at]);
    if (std::none_of(members.begin(), members.end(), is_rival)) return true;
  }
  return false;
}

Resolved Schedule::resolve(Chain& chain, std::size_t steps) {
  group_.clear();
  const auto take = [&](Index number) {
    if (is_likely_[number] == 0 || group_.size() == kNeighbourhood) return;
    is_likely_[number] = 0;
    group_.push_back(number);
  };
  for (std::size_t tries = 0; group_.empty();) {
    const Index number = chain.random().below(static_cast<Index>(candidates_.size()));
    if (is_likely_[number] != 0 && (++tries > kStartsTried || !is_irreplaceable(number)))
      take(number);
  }
  for (std::size_t at = 0; at < group_.size() && group_.size() < kNeighbourhood; ++at) {
    const Candidate& candidate = candidates_[group_[at]];
    for (Index pool = 0; pool < candidate.n_positive; ++pool) {
      for (const Index number : candidates_.in(candidate.pools[pool])) take(number);
    }
  }
  for (const Index number : group_) is_likely_[number] = 1;
  chain.random().shuffle(group_);
  // A small group finds its way back from a deeper fade.
  const double deepest = kDeepest * std::clamp(static_cast<double>(group_.size()) / 24, 0.35, 1.0);
  const double factor = deepest * std::pow(kShallowest / kDeepest, chain.random().uniform());
  count_moves(2 * steps * group_.size());
  return chain.resolve(group_, lowest_power(factor), steps);
}

}  // namespace poolsieve::detail::bayes
