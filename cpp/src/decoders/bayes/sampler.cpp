#include "decoders/bayes/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "decoders/bayes/chain.hpp"
#include "decoders/bayes/scouting.hpp"
#include "decoders/bayes/summary.hpp"

namespace poolsieve::detail::bayes {
namespace {

constexpr double kPrecise = 0.008;  // The standard error at which the chains stop.
constexpr std::size_t kChains = 4;

// The work allowed, in the units of `State::work`.
constexpr double kLeastWork = 2e5;
constexpr double kWorkPerRival = 1.5e4;
constexpr double kMostWork = 7e5;
constexpr double kWorkPerCandidate = 120;

constexpr std::size_t kFirstRound = 8;
constexpr std::size_t kRarely = 16;  // What hardly matters is visited once in so many sweeps.
constexpr std::size_t kNeighbourhood = 128;  // The most candidates that are resolved together.
constexpr std::size_t kMovesPerPoll = 2048;
constexpr double kCrowded = 8;  // In rivals.

// The range of the factor for `lowest_heed`. Deep fades find more, and shallow ones are accepted
// more.
constexpr double kDeepest = 1.4;
constexpr double kShallowest = 3.3;

class Sampler {
 public:
  Sampler(const Model& model, const BayesOptions& options, double effort, const Poll& poll)
      : model_(model),
        poll_(poll),
        options_(options),
        effort_(effort * options.effort),
        candidates_(model),
        background_(background_start(model)),
        syllabus_(model, candidates_, background_.has_value()) {}

  Posterior run() {
    start();
    const std::vector<Indices> twins = model_.plate().twins(samples());
    const std::vector<Indices> equals = equals_among(twins);
    tallies_.assign(chains_.size(), Tally(model_.plate(), candidates_));
    const double allowed = work() +
                           effort_ * std::clamp(kWorkPerRival * rivals_, kLeastWork, kMostWork) +
                           kWorkPerCandidate * static_cast<double>(candidates_.size());
    bool warming = rivals_ >= kCrowded;
    const double warm = work() + (allowed - work()) * 0.12;
    std::vector<Estimate> estimates;
    for (std::size_t round = kFirstRound; round != 0;) {
      const double before = work();
      for (std::size_t chain = 0; chain < chains_.size(); ++chain) draw(chain, round);
      sweeps_ += round;
      estimates = estimate(tallies_, candidates_, equals);
      focus(estimates);
      // Among many rivals, the chains' first finds say more of their starts than of the plate.
      if (warming && work() > warm) {
        tallies_.assign(chains_.size(), Tally(model_.plate(), candidates_));
        evidence_ = evidences_ = resolved_ = changes_ = 0;
        sweeps_ = 0;
        warming = false;
        round = kFirstRound;
        continue;
      }
      const double affordable = (allowed - work()) / (work() - before) * static_cast<double>(round);
      const double wanted = static_cast<double>(sweeps_) * (shortfall(estimates) - 1);
      const double next = std::min({affordable, wanted + 4, static_cast<double>(sweeps_)});
      round = wanted > 0 && next >= 4 ? static_cast<std::size_t>(next) : 0;
    }
    Posterior posterior = summarise(model_, candidates_, tallies_, estimates);
    posterior.twins = twins;
    posterior.log_evidence = evidence_ / evidences_ + entropy(estimates);
    return posterior;
  }

 private:
  double work() const noexcept {
    double sum = 0;
    for (const Chain& chain : chains_) sum += chain.state().work();
    return sum;
  }

  Indices samples() const {
    Indices samples(candidates_.size());
    for (Index number = 0; number < samples.size(); ++number) {
      samples[number] = candidates_[number].sample;
    }
    return samples;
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

  void breathe(std::size_t moves) {
    unpolled_ += moves;
    if (unpolled_ < kMovesPerPoll || !poll_) return;
    unpolled_ = 0;
    poll_();
  }

  std::size_t learning_steps() const noexcept {
    return std::min<std::size_t>(4 + candidates_.size() / 64, 40);
  }

  /// With `all`, it also visits what hardly matters.
  void sweep(Chain& chain, bool all, Tally* tally) {
    everyone_.resize(candidates_.size(), 1);
    // A candidate takes part in a few exchanges, however many pools it has.
    const auto stride = static_cast<Index>(model_.plate().weight() / 8) + 1;
    const Index first = stride == 1 ? 0 : chain.random().below(stride);
    for (Index pool = first; pool < model_.plate().n_positive(); pool += stride) {
      const std::size_t members = candidates_.in(pool).size();
      if (members < 2 || !(all || is_contested_[pool])) continue;
      chain.exchange(pool, all ? everyone_ : matters_, tally);
      breathe(members);
    }
    for (Index number = 0; number < candidates_.size(); ++number) {
      if (!(all || matters_[number])) continue;
      chain.redraw(number, 1, tally);
      breathe(1);
    }
  }

  /// The evidence is heeded by degrees, so that the best-supported samples enter first. The
  /// unknowns wait until then, or they would learn that every positive pool is a stray.
  void cool(Chain& chain, std::size_t steps) {
    Indices order(candidates_.size());
    std::iota(order.begin(), order.end(), 0);
    for (std::size_t step = 1; step <= steps; ++step) {
      const double left = 1 - static_cast<double>(step) / static_cast<double>(steps);
      const auto heed = static_cast<float>(std::pow(lowest_heed(kDeepest), left));
      chain.random().shuffle(order);
      for (const Index number : order) {
        chain.redraw(number, heed);
        breathe(1);
      }
    }
  }

  void settle(Chain& chain, std::size_t sweeps) {
    for (; sweeps != 0; --sweeps) {
      sweep(chain, true, nullptr);
      chain.learn(2 * learning_steps());
    }
  }

  /// A sample is let go when its pools together weigh about as much as one would.
  double lowest_heed(double factor) const noexcept {
    return std::clamp(factor / (3 * std::sqrt(model_.plate().weight())), 0.02, 0.65);
  }

  Chain started(const Parameters& parameters, std::size_t steps) {
    Chain chain(model_, candidates_, syllabus_, parameters, Random(options_.seed, streams_++));
    cool(chain, steps);
    settle(chain, 2);
    return chain;
  }

  /// Rivals are the candidates with no negative pool that a first explanation leaves over.
  void count_rivals(const State& state) {
    rivals_ = 0;
    for (Index number = 0; number < candidates_.size(); ++number) {
      const Candidate& candidate = candidates_[number];
      if (candidate.is_clean() && candidate.n_positive > 1 && state.node(number) == 0) ++rivals_;
    }
    if (rivals_ < 2) rivals_ = 0;  // An exchange is enough for one.
  }

  void start() {
    Parameters parameters = plain_start(model_, candidates_);
    chains_.push_back(started(parameters, 4));
    if (background_) {
      Chain other = started(*background_, 4);
      for (Chain* const chain : {&chains_.front(), &other}) settle(*chain, 8);
      if (other.log_evidence() > chains_.front().log_evidence()) {
        parameters = *background_;
        chains_.front() = std::move(other);
      }
    }
    count_rivals(chains_.front().state());
    const bool small = candidates_.size() < 8 * kNeighbourhood;
    const auto steps = static_cast<std::size_t>(small ? std::min(3 + rivals_, 40.0) : 10);
    if (rivals_ >= kCrowded) chains_.clear();
    while (chains_.size() < kChains) chains_.push_back(started(parameters, steps));

    for (std::size_t pass = 0, found = 1; pass < 3 && found != 0; ++pass) {
      found = 0;
      for (std::size_t chain = 0; chain < (rivals_ != 0 && small ? kChains : 1); ++chain) {
        found += recruit(chains_[(chain + pass) % kChains].state(), candidates_);
        for (Chain& each : chains_) each.state().admit();
        breathe(kMovesPerPoll);
      }
      for (Chain& chain : chains_) settle(chain, found == 0 ? 1 : 3);
    }
    matters_.assign(candidates_.size(), true);
    is_contested_.assign(model_.plate().n_positive(), true);
    is_open_.resize(candidates_.size());
    for (Index number = 0; number < candidates_.size(); ++number) {
      is_open_[number] = candidates_[number].is_clean();
    }
    resolving_.assign(kChains, 0);
    for (Chain& chain : chains_) {
      for (double tries = std::min(rivals_ / 8, 4.0); tries >= 1; --tries) {
        resolve(chain);
        settle(chain, 1);
      }
    }
  }

  /// The open candidates that are linked to a random one by positive pools.
  void resolve(Chain& chain) {
    Indices& group = group_;
    group.clear();
    const auto count = static_cast<Index>(candidates_.size());
    Index first = chain.random().below(count);
    while (!is_open_[first]) first = chain.random().below(count);
    const auto take = [&](Index number) {
      if (!is_open_[number] || group.size() == kNeighbourhood) return;
      is_open_[number] = false;
      group.push_back(number);
    };
    take(first);
    for (std::size_t at = 0; at < group.size() && group.size() < kNeighbourhood; ++at) {
      const Candidate& candidate = candidates_[group[at]];
      for (Index pool = 0; pool < candidate.n_positive; ++pool) {
        for (const Index number : candidates_.in(candidate.pools[pool])) take(number);
      }
    }
    for (const Index number : group) is_open_[number] = true;
    chain.random().shuffle(group);
    const double factor = kDeepest + (kShallowest - kDeepest) * chain.random().uniform();
    const auto steps = static_cast<std::size_t>(std::min(3 + rivals_ / 2, 16.0));
    if (chain.resolve(group, lowest_heed(factor), steps)) ++changes_;
    ++resolved_;
    breathe(2 * steps * group.size());
  }

  void draw(std::size_t number, std::size_t sweeps) {
    Chain& chain = chains_[number];
    // Resolving gets more of the work where it has more to choose from, or has found something.
    const double share = std::min(0.03 * rivals_ + 8 * changes_ / (resolved_ + 1), 0.8);
    for (std::size_t at = sweeps_; at < sweeps_ + sweeps; ++at) {
      while (resolving_[number] > 0) {
        const double before = chain.state().work();
        resolve(chain);
        resolving_[number] -= (chain.state().work() - before) * (1 - share);
      }
      const double before = chain.state().work();
      sweep(chain, at % (at < kRarely ? 4 : kRarely) == 0, &tallies_[number]);
      // New unknowns make every row stale, so they move less often than the samples.
      if (at < kRarely || at % (model_.priors().assay_is_stated() ? 4 : 2) == 0)
        chain.learn(learning_steps());
      if (at % 4 == 3 && (at < 32 || at % 32 == 31)) {
        tallies_[number].survey(chain.state());
        evidence_ += chain.log_evidence();
        ++evidences_;
      }
      resolving_[number] += (chain.state().work() - before) * share;
    }
  }

  void focus(const std::vector<Estimate>& estimates) {
    for (Index number = 0; number < candidates_.size(); ++number) {
      const double chance = estimates[number].carrier;
      is_open_[number] = candidates_[number].is_clean() || estimates[number].visible > 0.05;
      matters_[number] = is_open_[number] || chance > 0.005;
    }
    for (Index pool = 0; pool < is_contested_.size(); ++pool) {
      double doubt = 0;
      for (const Tally& tally : tallies_) {
        for (Index at = tally.first_member[pool]; at < tally.first_member[pool + 1]; ++at) {
          doubt += tally.exchanged[at].doubt();
        }
      }
      is_contested_[pool] = doubt > 0.04 * static_cast<double>(tallies_.size());
    }
  }

  /// By what factor the chains must still run longer.
  double shortfall(const std::vector<Estimate>& estimates) const noexcept {
    double worst = 0;
    double sum = 0;
    double positives = 0;
    for (const Estimate& each : estimates) {
      // An error matters more where it could change a call.
      const double gap = std::abs(each.carrier - options_.positive_threshold);
      const double room = std::clamp(gap / 2.5, kPrecise / 12, kPrecise);
      worst = std::max(worst, each.variance / (room * room));
      sum += each.variance;
      positives += each.visible;
    }
    // A plate with hundreds of positives always has a few slow ones, which must not hold it up.
    if (positives > 100) worst = sum / positives * 0.2 / (kPrecise * kPrecise);
    // A short run may agree only because it has not met the rival explanations yet.
    const double tries = 5 * std::min(rivals_, 60.0) / std::max(resolved_, 1.0);
    return std::max(worst, tries) * std::min(effort_, 1.0);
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
  const Poll& poll_;
  const BayesOptions& options_;
  double effort_;
  std::uint64_t streams_ = 0;
  Candidates candidates_;
  std::optional<Parameters> background_;
  Syllabus syllabus_;
  std::vector<Chain> chains_;
  std::vector<Tally> tallies_;
  Flags everyone_;
  Flags matters_;
  Flags is_contested_;
  Flags is_open_;
  std::vector<double> resolving_;  // For each chain, the work that it owes to resolving.
  Indices group_;
  double rivals_ = 0;
  double resolved_ = 0;
  double changes_ = 0;
  double evidence_ = 0;
  double evidences_ = 0;
  std::size_t sweeps_ = 0;
  std::size_t unpolled_ = 0;
};

}  // namespace

Posterior sample_posterior(const Model& model, const BayesOptions& options, double effort,
                           const Poll& poll) {
  return Sampler(model, options, effort, poll).run();
}

}  // namespace poolsieve::detail::bayes
