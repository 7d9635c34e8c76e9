#include "decoders/inference/plain.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "decoders/inference/groups.hpp"
#include "decoders/inference/starts.hpp"
#include "decoders/inference/summary.hpp"
#include "decoders/inference/unknowns.hpp"

namespace poolsieve::detail::bayes {
namespace {

// The unknowns that plain pools say something about are summed over fixed points: a few limits, the
// populations under each, and then so many of those pairs, each with its own prevalence.
constexpr std::size_t kLimits = 6;
constexpr std::size_t kPoints = 24;
constexpr std::array<double, 5> kSpreads{0.5, 1.1, 2.1, 3.3, 5};  // Of a population's levels...
constexpr std::array<double, 5> kSpreadCells{0.9, 0.72, 0.55, 0.43, 0.39};  // ...and their logs.

// Plain pools cannot show a higher rate of faults, which a lab would know of and state.
constexpr double kHighestRate = 0.02;

bool has_later_pools(const Plate& plate) {
  const auto is_pooled = [](const Setup& setup) { return setup.kind == Setup::kLaterRound; };
  return std::any_of(plate.setups().begin(), plate.setups().end(), is_pooled);
}

/// The logit of a rate's mean, after so many wells without the event. One event has that chance.
double mean_rate(const Belief& belief, double wells) {
  double mass = 0;
  double sum = 0;
  for (int step = 0; belief.low + 0.5 * step < logit(kHighestRate); ++step) {
    const double value = belief.low + 0.5 * step;
    const double rate = 1 / (1 + std::exp(-value));
    const double weight = belief.density(value) * std::exp(-rate * wells);
    mass += weight;
    sum += weight * rate;
  }
  return logit(sum / mass);
}

/// The places of `count` evenly spaced quantiles of the weights, whose logs are given.
std::vector<std::size_t> quantiles(std::vector<double> weights, std::size_t count) {
  const double best = *std::max_element(weights.begin(), weights.end());
  for (double& each : weights) each = std::exp(each - best);
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  std::vector<std::size_t> places;
  for (std::size_t at = 0; at < count; ++at) {
    const double goal =
        weights.back() * (static_cast<double>(at) + 0.5) / static_cast<double>(count);
    places.push_back(std::lower_bound(weights.begin(), weights.end(), goal) - weights.begin());
  }
  return places;
}

Candidates candidates_of(const Model& model) {
  Candidates candidates(model);
  for (Index pool = 0; pool < model.plate().n_positive(); ++pool) {
    for (const Index sample : model.plate().members(pool)) {
      if (!candidates.has(sample)) candidates.add(sample);
    }
  }
  return candidates;
}

class PlainSum {
 public:
  PlainSum(const Model& model, const Poll& poll)
      : model_(model),
        priors_(model.priors()),
        poll_(poll),
        candidates_(candidates_of(model)),
        parameters_(plain_start(model, candidates_)),
        state_(model, candidates_, parameters_),
        groups_(model, candidates_) {
    const Plate& plate = model.plate();
    const auto dark = static_cast<double>(plate.wells() - plate.positive_wells());
    parameters_.values[kStray] = mean_rate(priors_.belief(kStray), dark);
    parameters_.values[kDropout] = mean_rate(priors_.belief(kDropout), 0);
  }

  Posterior run() {
    add_populations();
    set_limit(parameters_.values[kLimit]);
    carriers_ = static_cast<double>(model_.plate().positive_wells());
    Tally first(model_.plate(), candidates_);
    carriers_ = groups_.add_chances(state_, levels_[0], prevalence(levels_[0]), first);

    const std::vector<Point> points = weigh_points();
    std::vector<Tally> tallies{Tally(model_.plate(), candidates_)};
    for (std::size_t at = 0; at < points.size(); ++at) {
      if (at == 0 || points[at].limit != points[at - 1].limit) set_limit(points[at].limit);
      // Steps of 7 spread the prevalence's quantiles evenly over the other unknowns.
      add_point(levels_[points[at].population],
                (static_cast<double>(7 * at % kPoints) + 0.5) / kPoints, tallies[0]);
    }
    std::vector<Estimate> estimates;
    estimates.reserve(candidates_.size());
    for (const Sums& sums : tallies[0].redrawn) {
      estimates.push_back({sums.carrier / sums.count, sums.visible / sums.count, 0});
    }
    Posterior posterior = summarise(model_, candidates_, tallies, estimates);
    posterior.twins = model_.plate().twins(candidates_.samples());
    return posterior;
  }

 private:
  struct Point {
    double limit;
    std::size_t population;
  };

  void add_population(const Population& population, double cell) {
    if (priors_.density(population) == 0) return;
    model_.fill(population, levels_.emplace_back());
    log_priors_.push_back(std::log(priors_.density(population) * cell));
  }

  /// More lie under the pools' mean than over it, since the weak positives are not seen.
  void add_populations() {
    add_population(priors_.stated_population(), 1);
    if (!Learnable(model_, candidates_, false).population) return;
    const Plate& plate = model_.plate();
    const auto count = static_cast<double>(plate.positive_wells());
    double mean = 0;
    for (Index pool = 0; pool < plate.positive_wells(); ++pool) {
      mean += (model_.measured(pool).level + plate.pools()[pool].dilution) / count;
    }
    for (std::size_t at = 0; at < kSpreads.size(); ++at) {
      const double step = kSpreads[at] * std::max(1.3 / std::sqrt(count), 0.2);
      for (int steps = -4; steps <= 1; ++steps) {
        add_population({false, mean + steps * step, kSpreads[at]}, step * kSpreadCells[at]);
      }
    }
  }

  void set_limit(double limit) {
    if (poll_) poll_();
    parameters_.values[kLimit] = limit;
    state_.set(parameters_, model_.instruments(parameters_));
    groups_.read(state_);
  }

  double shown(const LevelPrior& levels) const {
    return state_.negatives(state_.instruments()[0], levels);
  }
  double prevalence(const LevelPrior& levels) const {
    if (!priors_.learns_prevalence()) return priors_.mean_chance();
    return (carriers_ + 1) / (std::max(shown(levels), carriers_) + kPriorNegatives + 1);
  }

  /// With the prevalence summed out around its peak.
  double log_weight(std::size_t population) {
    const LevelPrior& levels = levels_[population];
    const double chance = prevalence(levels);
    const double others =
        shown(levels) - static_cast<double>(candidates_.size()) * (1 - levels.below);
    const double prior =
        priors_.learns_prevalence() ? std::log(chance) + kPriorNegatives * std::log1p(-chance) : 0;
    return log_priors_[population] + prior + others * std::log1p(-chance) +
           groups_.log_evidence(levels, chance);
  }

  std::vector<Point> weigh_points() {
    const Belief& belief = priors_.belief(kLimit);
    const int reach = model_.plate().has_ct() ? 7 : 0;
    std::vector<double> limits;
    std::vector<double> weights;
    for (int step = -reach; step <= reach; ++step) {
      const double limit = belief.centre + step;
      if (limit < belief.low || limit > belief.high) continue;
      set_limit(limit);
      limits.push_back(limit);
      weights.push_back(std::log(belief.mass(limit - 0.5, limit + 0.5)) + log_weight(0));
    }
    std::vector<Point> points;
    const std::vector<std::size_t> chosen =
        quantiles(weights, levels_.size() == 1 ? kPoints : kLimits);
    weights.clear();
    for (auto place = chosen.begin(); place != chosen.end();) {
      const auto next = std::upper_bound(place, chosen.end(), *place);
      if (levels_.size() > 1) set_limit(limits[*place]);
      const double stated = levels_.size() > 1 ? log_weight(0) : 0;
      for (std::size_t population = 0; population < levels_.size(); ++population) {
        points.push_back({limits[*place], population});
        weights.push_back(std::log(static_cast<double>(next - place)) +
                          (population == 0 ? 0 : log_weight(population) - stated));
      }
      place = next;
    }
    std::vector<Point> kept;
    for (const std::size_t place : quantiles(weights, kPoints)) kept.push_back(points[place]);
    return kept;
  }

  /// The prevalence's odds have a Gamma distribution, whose quantiles follow Wilson and Hilferty.
  void add_point(const LevelPrior& levels, double quantile, Tally& tally) {
    const double mean = prevalence(levels);
    const double spread = (1 - mean) / (9 * (carriers_ + 1));
    const double z = logit(quantile) / kLogisticPerSd;
    const double factor = std::pow(std::max(1 - spread + z * std::sqrt(spread), 0.2), 3);
    const double carriers =
        groups_.add_chances(state_, levels, std::min(mean * factor, 0.99), tally);
    tally.snapshots.push_back({state_.instruments()[0], levels.population, levels.below, mean,
                               carriers,
                               std::max(shown(levels) - carriers * (1 - levels.below), 0.0)});
  }

  const Model& model_;
  const Priors& priors_;
  const Poll& poll_;
  Candidates candidates_;
  Parameters parameters_;
  State state_;
  Groups groups_;
  std::vector<LevelPrior> levels_;  // The stated population comes first.
  std::vector<double> log_priors_;
  double carriers_ = 0;
};

}  // namespace

std::optional<Posterior> sum_plain_pools(const Model& model, const Poll& poll) {
  if (has_later_pools(model.plate()) || background_start(model)) return {};
  return PlainSum(model, poll).run();
}

}  // namespace poolsieve::detail::bayes
