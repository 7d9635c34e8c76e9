#include "decoders/bayes/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "decoders/bayes/tally.hpp"

namespace poolsieve::detail::bayes {
namespace {

constexpr std::size_t kChains = 4;
constexpr std::size_t kCoolingSweeps = 16;
constexpr std::size_t kSettlingSweeps = 24;
constexpr std::size_t kFirstRound = 48;
constexpr std::size_t kSweepsPerSurvey = 8;
constexpr std::size_t kMovesPerPoll = 4096;

/// The work allowed, in pools looked at: a floor for small plates, then linear in the memberships.
double work_allowed(const Plate& plate) noexcept {
  const auto memberships = static_cast<double>(plate.n_memberships());
  return (3e5 + 60 * std::min(memberships, 3e4) + 20 * memberships);
}

/// The start for a plate whose empty wells may amplify: a background fitted to the latest Cts.
/// From there a chain easily adds samples; the way back, from a crowd of weak samples, is hard.
std::optional<Parameters> background_start(const Plate& plate, const Priors& priors) {
  const auto& cts = plate.sorted_cts();
  if (cts.size() < 6 || 2 * cts.size() < plate.wells()) return std::nullopt;
  const auto quantile = [&](double share) {
    return cts[static_cast<std::size_t>(share * static_cast<double>(cts.size()))];
  };
  Parameters start = priors.start();
  const auto set = [&](Unknown unknown, double value) {
    start[unknown] = std::clamp(value, priors.belief(unknown).low, priors.belief(unknown).high);
  };
  const auto late = static_cast<double>(cts.size());
  set(kLateRate, std::log(late / (static_cast<double>(plate.wells()) - late + 0.5)));
  set(kLateCentre, quantile(0.7));
  set(kLateSpread, std::log(quantile(0.9) - quantile(0.65) + 0.1));
  return start;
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
    const double weight =
        static_cast<double>(plate.n_memberships()) / static_cast<double>(plate.n_samples());
    const double most = allowed_ / (150 * (1.5 * weight + 4));
    moves_ = static_cast<std::size_t>(16 + std::min(6 * proposals_.suspects(), most));
    const Parameters usual = priors.start();
    const Parameters other = background_start(plate, priors).value_or(usual);
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      chains_.emplace_back(plate, priors, proposals_, chain % 2 == 0 ? usual : other,
                           Random(seed, chain));
    }
    tallies_.assign(kChains, Tally(plate));
  }

  Posterior run() {
    for (Chain& chain : chains_) burn_in(chain);
    std::size_t sweeps = kFirstRound;
    for (;;) {
      const double before = work();
      for (std::size_t chain = 0; chain < kChains; ++chain) draw(chain, sweeps);
      const Spread spread = measure_spread();
      const double affordable =
          (allowed_ - work()) / (work() - before) * static_cast<double>(sweeps);
      if (spread.variance <= 1e-4 * (spread.positives + 1) || affordable < 40) {
        return summarise(spread.split <= spread.positives / 100);
      }
      const double drawn = tallies_[0].states;
      if (spread.split > 0 && affordable >= drawn && rescue_stragglers(spread.positives)) {
        tallies_.assign(kChains, Tally(plate_));
      }
      sweeps = static_cast<std::size_t>(std::min(drawn, affordable));
    }
  }

 private:
  /// How far the chains are from agreeing.
  struct Spread {
    double variance = 0;   ///< Of the pooled probabilities, summed over the samples.
    double split = 0;      ///< Samples on which they flatly disagree.
    double positives = 0;  ///< The sum of the probabilities.
  };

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
    const double hot = 0.4;
    for (std::size_t done = 1; done <= kCoolingSweeps; ++done) {
      sweep(chain,
            std::min(1.0, hot + 1.3 * (1 - hot) * static_cast<double>(done) / kCoolingSweeps), 0);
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

  Spread measure_spread() const noexcept {
    Spread spread;
    const double states = tallies_[0].states;
    for (std::size_t sample = 0; sample < plate_.n_samples(); ++sample) {
      double sum = 0;
      double squares = 0;
      for (const Tally& tally : tallies_) {
        sum += tally.visits[sample];
        squares += double{tally.visits[sample]} * tally.visits[sample];
      }
      if (sum == 0) continue;
      const double variance =
          (squares - sum * sum / kChains) / (kChains * (kChains - 1) * states * states);
      spread.variance += variance;
      spread.split += variance > 0.17 * 0.17 ? 1 : 0;
      spread.positives += sum / (kChains * states);
    }
    return spread;
  }

  /// Moves chains that are stuck far below the best to where the best is.
  bool rescue_stragglers(double positives) {
    const auto score = [&](std::size_t chain) {
      return tallies_[chain].totals.score / tallies_[chain].totals.states;
    };
    std::size_t best = 0;
    for (std::size_t chain = 1; chain < kChains; ++chain) {
      if (score(chain) > score(best)) best = chain;
    }
    bool rescued = false;
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      if (score(best) - score(chain) < 4 + std::sqrt(positives)) continue;
      chains_[chain].follow(chains_[best]);
      rescued = true;
    }
    return rescued;
  }

  Posterior summarise(bool converged) {
    Totals totals;
    for (const Tally& tally : tallies_) totals.add(tally.totals);
    const double blindness = totals.blindness / totals.states;
    const double carriers =
        std::min(totals.carriers / totals.states, static_cast<double>(plate_.n_samples() - 1));
    Posterior posterior;
    posterior.converged = converged;
    posterior.noise = totals.noise / totals.states;
    posterior.faults = {totals.faults.dropout / totals.states, totals.faults.stray / totals.states,
                        totals.faults.late / totals.states};
    for (Index sample = 0; sample < plate_.n_samples(); ++sample) {
      double visits = 0;
      double cts = 0;
      for (const Tally& tally : tallies_) {
        visits += tally.visits[sample];
        if (plate_.has_ct()) cts += tally.cts[sample];
      }
      const double odds = priors_.odds(sample, carriers);
      double visible = std::min(visits / (kChains * tallies_[0].states), 1 - 1e-6);
      const auto weaker_than = [&](double level) {
        const double weak = odds * priors_.levels().chance_below(level);
        return (1 - visible) * weak / (1 + weak);
      };
      double hidden = 0;
      if (plate_.pools_of(sample).empty()) {
        visible = odds / (1 + odds);
      } else {
        hidden = weaker_than(lowest_counted_level(plate_, sample, blindness));
        posterior.expected_missed += plate_.positive_pools_of(sample).empty()
                                         ? hidden
                                         : weaker_than(plate_.least_dilution(sample) + blindness);
      }
      posterior.visible.push_back(visible);
      posterior.positive.push_back(visible + hidden);
      if (!plate_.has_ct()) continue;
      posterior.cts.push_back(visits > 0 ? cts / visits : std::numeric_limits<double>::quiet_NaN());
    }
    posterior.twins = std::move(twins_);
    return posterior;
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
