#include "decoders/inference/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "decoders/inference/schedule.hpp"
#include "decoders/inference/starts.hpp"
#include "decoders/inference/summary.hpp"

namespace poolsieve::detail::bayes {
namespace {

constexpr double kPrecise = 0.007;  // The standard error at which the chains stop.
constexpr std::size_t kChains = 4;

// The work allowed, in the units of `State::work`.
constexpr double kLeastWork = 1.5e5;
constexpr double kWeakWork = 6e5;
constexpr double kWorkPerRival = 1.07e4;
constexpr double kMostWork = 6e5;
constexpr double kWithoutCts = 0.4;  // Binary results seldom trap a chain.
constexpr double kWorkPerCandidate = 60;

constexpr std::size_t kFirstRound = 4;
constexpr std::size_t kRarely = 16;  // One sweep in so many is a full one.
constexpr double kCrowded = 8;       // In rivals.
constexpr double kRivalSeen = 0.02;  // In expected changes of explanation.
constexpr double kResolvedAmongRivals = 250;
constexpr std::size_t kFew = 12;      // In candidates.
constexpr std::size_t kLarge = 1024;  // In candidates.

class Sampler {
 public:
  Sampler(const Model& model, const BayesOptions& options, double effort, const Poll& poll)
      : model_(model),
        options_(options),
        effort_(effort * options.effort),
        candidates_(model),
        background_(background_start(model)),
        learnable_(model, candidates_, background_.has_value()),
        schedule_(model, candidates_, poll) {}

  Posterior run() {
    start();
    const std::vector<Indices> twins = model_.plate().twins(candidates_.samples());
    const std::vector<Indices> equals = equals_among(twins);
    // A few wells that no sample covers in full mean weak positives, and many close calls.
    const bool is_weak =
        model_.plate().has_ct() && candidates_.n_uncovered() != 0 && candidates_.n_uncovered() < 10;
    const double scale =
        effort_ * (model_.plate().has_ct() || candidates_.size() <= kFew ? 1 : kWithoutCts);
    const double allowed =
        scale * std::clamp(kWorkPerRival * rivals_, is_weak ? kWeakWork : kLeastWork, kMostWork) +
        kWorkPerCandidate * static_cast<double>(candidates_.size());
    const double end = work() + allowed;
    // Among many rivals, the chains' first finds say more of their starts than of the plate.
    if (rivals_ >= kCrowded && candidates_.size() < kLarge) sample(work() + allowed / 6, equals);
    const std::vector<Estimate> estimates = sample(end, equals);
    Posterior posterior = summarise(model_, candidates_, tallies_, estimates);
    posterior.twins = twins;
    posterior.log_evidence = totals_.evidence / totals_.evidences + entropy(estimates);
    return posterior;
  }

 private:
  struct Totals {
    std::size_t sweeps = 0;
    double resolved = 0;
    double changes = 0;
    double expected_changes = 0;
    double evidence = 0;
    double evidences = 0;
  };

  double work() const noexcept {
    double sum = 0;
    for (const Chain& chain : chains_) sum += chain.state().work();
    return sum;
  }

  /// The candidates of those twins that have equal priors too.
  std::vector<Indices> equals_among(const std::vector<Indices>& twins) const {
    std::vector<Indices> equals;
    const Priors& priors = model_.priors();
    for (const Indices& group : twins) {
      const auto differs = [&](Index sample) {
        return !priors.learns_prevalence() && priors.chance(sample) != priors.chance(group[0]);
      };
      if (std::any_of(group.begin(), group.end(), differs)) continue;
      Indices& numbers = equals.emplace_back();
      for (const Index number : candidates_.in(model_.plate().positive_pools_of(group[0])[0])) {
        if (std::binary_search(group.begin(), group.end(), candidates_[number].sample)) {
          numbers.push_back(number);
        }
      }
    }
    return equals;
  }

  void settle(Chain& chain, std::size_t sweeps) {
    for (; sweeps != 0; --sweeps) {
      schedule_.sweep(chain, false);
      schedule_.learn(chain, 2);
    }
  }

  Chain started(const Parameters& parameters, std::size_t steps, std::size_t sweeps) {
    Chain chain(model_, candidates_, learnable_, parameters, Random(options_.seed, streams_++));
    schedule_.cool(chain, steps);
    settle(chain, sweeps);
    return chain;
  }

  void start() {
    Parameters parameters = plain_start(model_, candidates_);
    chains_.reserve(kChains);
    chains_.push_back(started(parameters, 4, 2));
    if (background_) {
      const Parameters background = *background_;
      Chain other = started(background, 4, 6);
      settle(chains_.front(), 4);
      if (other.log_evidence() > chains_.front().log_evidence()) {
        parameters = background;
        chains_.front() = std::move(other);
      }
    }
    rivals_ = static_cast<double>(count_rivals(chains_.front().state()));
    const bool small = candidates_.size() < kLarge;
    const double steps = small ? std::min(3 + rivals_ * std::min(effort_, 1.0), 40.0) : 6;
    if (rivals_ >= kCrowded && small) chains_.clear();
    while (chains_.size() < kChains) {
      chains_.push_back(started(parameters, static_cast<std::size_t>(steps), rivals_ == 0 ? 1 : 2));
    }

    for (const Chain& chain : chains_) {
      rivals_ = std::max(rivals_, static_cast<double>(count_rivals(chain.state())));
    }

    // A recruit that takes a carrier's place may open a place for another.
    for (std::size_t pass = 0, likely = 1; pass < 3 && likely != 0; ++pass) {
      likely = 0;
      for (std::size_t chain = 0; chain < (rivals_ >= kCrowded && small ? 2 : 1); ++chain) {
        State& state = chains_[(2 * pass + chain) % kChains].state();
        for (const bool matters : recruit(state, candidates_)) {
          schedule_.admit(matters);
          likely += matters ? 1 : 0;
        }
        for (Chain& each : chains_) each.state().admit();
        schedule_.count_moves(model_.plate().n_samples());
      }
      for (Chain& chain : chains_) settle(chain, likely == 0 ? 0 : 2);
    }
  }

  /// Samples with new tallies, until they are precise or the work reaches `end`.
  std::vector<Estimate> sample(double end, const std::vector<Indices>& equals) {
    tallies_.assign(kChains, Tally(model_.plate(), candidates_));
    totals_ = {};
    for (std::size_t round = kFirstRound;;) {
      const double before = work();
      for (std::size_t chain = 0; chain < kChains; ++chain) draw(chain, round);
      totals_.sweeps += round;
      std::vector<Estimate> estimates = estimate(tallies_, candidates_, equals);
      schedule_.focus(tallies_, estimates);
      const auto sweeps = static_cast<double>(totals_.sweeps);
      const double affordable = (end - work()) / (work() - before) * static_cast<double>(round);
      const double wanted = sweeps * (shortfall(estimates) - 1);
      const double next = std::min({affordable, wanted + 4, sweeps});
      if (!(wanted > 0 && next >= 2)) return estimates;
      round = static_cast<std::size_t>(next);
    }
  }

  void draw(std::size_t number, std::size_t sweeps) {
    Chain& chain = chains_[number];
    // Resolving gets more of the work where it has more to choose from, or has found something.
    const double found = totals_.changes / (totals_.resolved + 1);
    const bool is_due = totals_.resolved < least_resolved();
    const double share = std::min((is_due ? 0.4 : 0.03) * rivals_ + 8 * found,
                                  candidates_.size() < kLarge ? 0.8 : 0.3);
    const auto steps = static_cast<std::size_t>(std::min(6 + rivals_ / 2, 16.0));
    // New unknowns make every row stale, so they move less often than the samples.
    const std::size_t learn_every = model_.priors().assay_is_stated() ? 4 : 2;
    for (std::size_t at = totals_.sweeps; at < totals_.sweeps + sweeps; ++at) {
      while (owed_[number] > 0) {
        const double before = chain.state().work();
        const Resolved resolved = schedule_.resolve(chain, steps);
        totals_.changes += resolved.changed ? 1 : 0;
        totals_.expected_changes += resolved.chance;
        ++totals_.resolved;
        owed_[number] -= (chain.state().work() - before) * (1 - share);
      }
      const double before = chain.state().work();
      schedule_.sweep(chain, at % kRarely == 0 || at == 6, &tallies_[number]);
      if (at < kRarely || at % learn_every == 0) schedule_.learn(chain);
      if (at % 2 == 1 && (at < 16 || at % 16 == 15)) tallies_[number].survey(chain.state());
      if (at % 4 == 3 && (at < 32 || at % 32 == 31)) {
        totals_.evidence += chain.log_evidence();
        ++totals_.evidences;
      }
      owed_[number] += (chain.state().work() - before) * share;
    }
  }

  /// A short run may agree only because it has not met the rival explanations yet, or has
  /// met one and happened not to take it.
  double least_resolved() const noexcept {
    const double least = rivals_ == 0 ? 0 : 30 + 5 * std::min(rivals_, 50.0);
    return totals_.expected_changes > kRivalSeen ? std::max(least, kResolvedAmongRivals) : least;
  }

  /// By what factor the chains must still run longer.
  double shortfall(const std::vector<Estimate>& estimates) const noexcept {
    double worst = 0;
    double sum = 0;
    double positives = 0;
    double spare = 0;
    for (const Estimate& each : estimates) {
      // An error matters more where it could change a call.
      const double gap = std::abs(each.carrier - options_.positive_threshold);
      const double room = std::clamp(gap / 2.5, kPrecise / 12, kPrecise);
      worst = std::max(worst, each.variance / (room * room));
      sum += each.variance;
      positives += each.visible;
      spare += each.carrier < 0.5 ? each.carrier : 0;
    }
    // Among a few candidates sweeps are cheap, so make it rarer that four chains agree by chance.
    if (estimates.size() <= kFew && spare > 1) worst *= 4;
    // A plate with hundreds of positives always has a few slow ones, which must not hold it up.
    if (positives > 100) worst = sum / positives * 0.2 / (kPrecise * kPrecise);
    const double tries = least_resolved() / std::max(totals_.resolved, 1.0);
    // Two unlikely samples that together could replace a third seldom meet.
    const double sweeps = positives > 100 ? 0 : std::min(500 * spare, 100.0);
    return std::max({worst, tries, sweeps / static_cast<double>(totals_.sweeps)}) *
           std::min(effort_, 1.0);
  }

  /// Of the explanations. That of the single samples is too much where they go together.
  static double entropy(const std::vector<Estimate>& estimates) noexcept {
    double sum = 0;
    for (const Estimate& each : estimates) {
      for (const double chance : {each.carrier, 1 - each.carrier}) {
        if (chance > 1e-9) sum -= chance * std::log(chance);
      }
    }
    return 0.75 * sum;
  }

  const Model& model_;
  const BayesOptions& options_;
  double effort_;
  std::uint64_t streams_ = 0;
  Candidates candidates_;
  std::optional<Parameters> background_;
  Learnable learnable_;
  Schedule schedule_;
  double rivals_ = 0;
  std::vector<Chain> chains_;
  std::array<double, kChains> owed_{};  // The work that each chain owes to resolving.
  std::vector<Tally> tallies_;
  Totals totals_;
};

}  // namespace

Posterior sample_posterior(const Model& model, const BayesOptions& options, double effort,
                           const Poll& poll) {
  return Sampler(model, options, effort, poll).run();
}

}  // namespace poolsieve::detail::bayes
