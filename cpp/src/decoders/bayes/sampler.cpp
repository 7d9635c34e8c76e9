#include "decoders/bayes/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "decoders/bayes/starts.hpp"

namespace poolsieve::detail::bayes {
namespace {

constexpr std::size_t kCoolingSweeps = 12;
constexpr std::size_t kSettlingSweeps = 12;
constexpr double kFirstRound = 24;

// Summed variances of the probabilities, for each positive. Under the first, the chains stop early.
// Over the second, if some sample has a standard error of kRoughError, they may work overtime.
constexpr double kPrecise = 1e-4;
constexpr double kRough = 3e-4;
constexpr double kRoughError = 0.07;
constexpr double kOvertime = 3;

constexpr double kManyPositives = 200;
constexpr std::size_t kSweepsPerSurvey = 8;
constexpr std::size_t kMovesPerPoll = 4096;

/// The work allowed, in pools looked at: a floor for small plates, then linear in the memberships.
double work_allowed(const Plate& plate) noexcept {
  const auto memberships = static_cast<double>(plate.n_memberships());
  return 3e5 + 60 * std::min(memberships, 3e4) + 20 * memberships;
}

class Sampler {
 public:
  Sampler(const Plate& plate, const Priors& priors, std::uint64_t seed, const Poll& poll)
      : plate_(plate),
        priors_(priors),
        poll_(poll),
        proposals_(plate, priors),
        twins_(plate.twins()),
        allowed_(work_allowed(plate) / kChains) {
    // A sweep gives each suspect a few moves, unless the work allowed would then end too soon.
    // Short sweeps get extra moves, so that the work between sweeps does not dominate.
    const double suspects = proposals_.suspects();
    const double wanted = 2 * suspects + 4 * std::min(suspects, 100.0);
    const double weight =
        static_cast<double>(plate.n_memberships()) / static_cast<double>(plate.n_samples());
    const double most = allowed_ / (150 * (1.5 * weight + 4));
    moves_ = static_cast<std::size_t>(16 + std::min(wanted, most));
    const auto starts = starts_for(plate, priors);
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      chains_.emplace_back(plate, priors, proposals_, starts[chain], Random(seed, chain));
    }
    tallies_.assign(kChains, Tally(plate));
  }

  Posterior run() {
    for (Chain& chain : chains_) burn_in(chain);
    double sweeps = kFirstRound;
    for (;;) {
      const double before = work();
      for (std::size_t chain = 0; chain < kChains; ++chain) {
        draw(chain, static_cast<std::size_t>(sweeps));
      }
      const double drawn = tallies_[0].states;
      const Spread spread = measure_spread(tallies_);
      const double left = (is_rough(spread) ? kOvertime : 1) * allowed_ - work();
      const double affordable = left / (work() - before) * sweeps;
      if (is_precise(spread) || affordable < kFirstRound) {
        Posterior posterior = summarise(plate_, priors_, tallies_);
        posterior.converged = spread.split <= spread.positives / 100;
        posterior.twins = std::move(twins_);
        return posterior;
      }
      if (spread.worst > kRoughError * kRoughError && affordable >= drawn &&
          rescue_stragglers(spread.positives)) {
        tallies_.assign(kChains, Tally(plate_));
      }
      sweeps = std::floor(std::min(drawn, affordable));
    }
  }

 private:
  bool is_precise(const Spread& spread) const noexcept {
    // With rivals about, a short run may agree only because it has not met them yet.
    const bool rivals = proposals_.suspects() > 1.3 * spread.positives + 1;
    if (rivals && tallies_[0].states < 3 * kFirstRound) return false;
    // A plate with hundreds of positives always has a few slow ones, which must not hold it up.
    const double slow = kRough * std::max(0.0, spread.positives - kManyPositives);
    return spread.variance <= kPrecise * (spread.positives + 1) + slow &&
           spread.flukes <= spread.positives / 100;
  }

  bool is_rough(const Spread& spread) const noexcept {
    // Small plates are cheap, so more is asked of them.
    // Binary results leave many samples in doubt, but seldom trap a chain.
    const double bar = plate_.has_ct() ? std::min(kRoughError, 0.01 + 0.003 * proposals_.suspects())
                                       : std::min(2 * kRoughError, 0.01 * proposals_.suspects());
    return spread.worst > bar * bar && spread.variance > kRough * (spread.positives + 1);
  }

  double work() const noexcept {
    double sum = 0;
    for (const Chain& chain : chains_) sum += static_cast<double>(chain.work());
    return sum / kChains;
  }

  void sweep(Chain& chain, double heed, std::size_t parameter_moves) {
    for (std::size_t done = 0; done < moves_; done += kMovesPerPoll) {
      const std::size_t moves = std::min(kMovesPerPoll, moves_ - done);
      chain.move_samples(moves, heed);
      unpolled_ += moves;
      if (unpolled_ < kMovesPerPoll || !poll_) continue;
      unpolled_ = 0;
      poll_();
    }
    for (std::size_t move = 0; move < parameter_moves; ++move) chain.move_parameter();
  }

  /// The evidence is heeded by degrees, so that the best-supported samples enter first. The
  /// parameters wait until then, or they would learn that every positive pool is a stray.
  void burn_in(Chain& chain) {
    for (std::size_t done = 1; done <= kCoolingSweeps; ++done) {
      sweep(chain, std::min(1.0, 0.4 + 0.8 * static_cast<double>(done) / kCoolingSweeps), 0);
    }
    for (std::size_t done = 0; done < kSettlingSweeps; ++done) {
      sweep(chain, 1, plate_.has_ct() ? 4 : 2);
    }
  }

  void draw(std::size_t chain, std::size_t sweeps) {
    for (std::size_t done = 1; done <= sweeps; ++done) {
      sweep(chains_[chain], 1, plate_.has_ct() ? 2 : 1);
      tallies_[chain].count(plate_, chains_[chain]);
      if (done % kSweepsPerSurvey == 0) tallies_[chain].survey(chains_[chain]);
    }
    for (const Indices& group : twins_) share(group, tallies_[chain]);
  }

  /// Twins with equal priors have equal posteriors, so their counts can be averaged.
  void share(const Indices& group, Tally& tally) const noexcept {
    const auto alike = [&](Index sample) {
      return priors_.odds(sample, 0) == priors_.odds(group[0], 0);
    };
    if (!std::all_of(group.begin(), group.end(), alike)) return;
    for (std::vector<float>* const sums : {&tally.visits, &tally.cts}) {
      if (sums->empty()) continue;
      double total = 0;
      for (const Index sample : group) total += (*sums)[sample];
      const auto mean = static_cast<float>(total / static_cast<double>(group.size()));
      for (const Index sample : group) (*sums)[sample] = mean;
    }
  }

  /// Moves chains that are stuck far below the best to where the best is.
  bool rescue_stragglers(double positives) {
    if (positives > kManyPositives) return false;  // Chance would then decide the scores.
    const auto score = [&](std::size_t chain) {
      return tallies_[chain].totals.score / tallies_[chain].totals.states;
    };
    std::size_t best = 0;
    for (std::size_t chain = 1; chain < kChains; ++chain) {
      if (score(chain) > score(best)) best = chain;
    }
    bool rescued = false;
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      if (score(best) - score(chain) < 4 + positives / 3) continue;
      chains_[chain].follow(chains_[best]);
      rescued = true;
    }
    return rescued;
  }

  const Plate& plate_;
  const Priors& priors_;
  const Poll& poll_;
  Proposals proposals_;
  std::vector<Indices> twins_;
  double allowed_;  // For each chain.
  std::size_t moves_ = 0;
  std::size_t unpolled_ = 0;
  std::vector<Chain> chains_;
  std::vector<Tally> tallies_;
};

}  // namespace

Posterior sample_posterior(const Plate& plate, const Priors& priors, std::uint64_t seed,
                           const Poll& poll) {
  return Sampler(plate, priors, seed, poll).run();
}

}  // namespace poolsieve::detail::bayes
