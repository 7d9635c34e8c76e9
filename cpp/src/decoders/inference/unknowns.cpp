#include "decoders/inference/unknowns.hpp"

#include <array>
#include <cmath>
#include <numeric>

namespace poolsieve::detail::bayes {
namespace {

bool accepts(Random& random, double log_ratio) noexcept {
  return log_ratio >= 0 || random.uniform() < std::exp(log_ratio);
}

/// Symmetric, and of any size up to `reach`, since a large plate leaves little room.
double step(Random& random, double reach) noexcept {
  const double size = random.uniform();
  return reach * size * size * (2 * random.uniform() - 1);
}

/// Changes one unknown. Gives the ratio of the priors, times that of the chances of the step back
/// and the step.
double propose(const Priors& priors, std::size_t unknown, bool limit_is_free, Random& random,
               Parameters& parameters) noexcept {
  double ratio = 1;
  if (unknown == kDetection) {
    parameters.counts = !parameters.counts;
    ratio = priors.chance_of_counting(parameters.counts) /
            priors.chance_of_counting(!parameters.counts);
    if (!limit_is_free || random.below(2) == 0) return ratio;
  }
  const Belief& belief = priors.belief(unknown == kDetection ? std::size_t{kLimit} : unknown);
  double& value = parameters.values[unknown == kDetection ? std::size_t{kLimit} : unknown];
  const double before = value;
  if (unknown == kDetection) {
    // The threshold takes the place of the single molecule, or the reverse.
    value += parameters.counts ? kOneMolecule : -kOneMolecule;
  } else if (random.below(2) == 0) {
    value = belief.draw(random);
    return value >= belief.low && value <= belief.high ? 1 : 0;
  } else {
    value += step(random, 5 * (belief.wide_share == 0 ? belief.scale : belief.wide_scale));
  }
  return ratio * belief.density(value) / belief.density(before);
}

double log_of_levels(const State& state, const LevelPrior& levels) noexcept {
  double sum = state.log_prior(state.negatives(state.instruments()[0], levels));
  for (const Index carrier : state.carriers()) sum += levels.log_masses[state.node(carrier)];
  return sum;
}

/// A few carriers, around whose levels a new population is proposed.
struct Anchors {
  static constexpr std::size_t kMost = 4;

  Anchors(const State& state, Random& random) {
    const Indices& carriers = state.carriers();
    for (double& level : levels) {
      level = state.model().priors().stated_population().mean;
      if (carriers.empty()) continue;
      const Index carrier = carriers[random.below(static_cast<Index>(carriers.size()))];
      level = state.model().grid().levels[state.node(carrier)];
    }
  }

  static Belief around(double level, double sd) noexcept { return {level, sd / 2, -1e3, 1e3}; }

  double density(const Priors& priors, const Population& population) const noexcept {
    if (population.stated) return 1;
    double sum = 0;
    for (const double level : levels) sum += around(level, population.sd).density(population.mean);
    return sum / kMost * priors.spread_belief().density(std::log(population.sd));
  }

  std::array<double, kMost> levels{};
};

}  // namespace

Learnable::Learnable(const Model& model, const Candidates& candidates, bool may_be_background) {
  constexpr double kEnoughPositives = 5;
  constexpr std::size_t kEnoughBackground = 8;
  const Plate& plate = model.plate();
  const Priors& priors = model.priors();
  population = plate.wells_have_ct() &&
               static_cast<double>(plate.positive_wells()) > kEnoughPositives * plate.weight();
  std::vector<std::size_t> others{kDropout, kStray};
  if (priors.chance_of_counting(false) > 0) others.push_back(kDetection);
  if (plate.has_ct()) others.insert(others.end(), {kNoise, kOutliers, kNoise});
  if (plate.wells_have_ct() &&
      (may_be_background || candidates.n_uncovered() >= kEnoughBackground)) {
    others.insert(others.end(), {kLateRate, kLateLevel, kLateSpread, kLateRate});
  }
  if (plate.has_ct() && priors.assay_is_stated()) others.push_back(kLimit);
  for (const std::size_t unknown : others) {
    // An unknown limit decides most about weak samples.
    if (plate.has_ct() && !priors.assay_is_stated()) turns.push_back(kLimit);
    turns.push_back(unknown);
  }
}

void Unknowns::gather(const State& state) {
  const Plate& plate = state.model().plate();
  loads_.clear();
  counts_.clear();
  for (const Band& band : plate.bands()) {
    const std::size_t first = loads_.size();
    for (Index pool = band.first; pool < band.last; ++pool) {
      const float total = state.total(pool);
      if (total != 0 || band.reading == Reading::kCt) {
        loads_.push_back(total * plate.pools()[pool].share);
      }
    }
    counts_.push_back(loads_.size() - first);
    // Without a Ct, the first of the padding gives the likelihood of an empty pool.
    loads_.resize(padded(loads_.size() + (band.reading == Reading::kCt ? 0 : 1)));
  }
  logs_.resize(loads_.size());
}

double Unknowns::log_likelihood(State& state, const Instruments& instruments) {
  const Model& model = state.model();
  double sum = 0;
  const float* loads = loads_.data();
  auto count = counts_.begin();
  for (const Band& band : model.plate().bands()) {
    const Instrument& instrument = instruments[band.setup];
    const std::size_t held = *count++;
    if (band.reading == Reading::kCt) {
      model.loops().ct_pools(instrument, model.columns(band.first), loads, padded(held),
                             logs_.data());
      loads += padded(held);
    } else {
      model.loops().verdict_row(instrument, band.reading == Reading::kPositive, 1, 0, loads,
                                padded(held + 1), logs_.data());
      loads += padded(held + 1);
      sum += static_cast<double>(band.last - band.first - held) * logs_[held];
    }
    sum = std::accumulate(logs_.data(), logs_.data() + held, sum);
  }
  state.add_work(3 + static_cast<double>(loads_.size()) / 24);
  return sum;
}

void Unknowns::move(State& state, Random& random, std::size_t steps) {
  const Model& model = state.model();
  const bool cts = model.plate().has_ct();
  gather(state);
  Parameters parameters = state.parameters();
  Instruments instruments = state.instruments();
  double prior = state.log_prior(state.negatives(instruments[0], state.levels()));
  double current = log_likelihood(state, instruments) + prior;
  bool moved = false;
  for (std::size_t done = 0; done < steps; ++done, ++turn_) {
    const std::size_t unknown = learnable_->turns[turn_ % learnable_->turns.size()];
    Parameters next = parameters;
    const double ratio = propose(model.priors(), unknown, cts, random, next);
    if (ratio == 0) continue;
    const Instruments tried = model.instruments(next);
    const bool blinds = unknown == kLimit || unknown == kDetection;
    const double next_prior =
        blinds ? state.log_prior(state.negatives(tried[0], state.levels())) : prior;
    const double proposed = log_likelihood(state, tried) + next_prior;
    if (!accepts(random, proposed - current + std::log(ratio))) continue;
    parameters = next;
    instruments = tried;
    prior = next_prior;
    current = proposed;
    moved = true;
  }
  if (moved) state.set(parameters, instruments);
  if (!learnable_->population) return;
  for (std::size_t done = 0; done < steps; done += 3) move_population(state, random);
}

void Unknowns::move_population(State& state, Random& random) {
  const Priors& priors = state.model().priors();
  const Population& now = state.levels().population;
  Population next = priors.stated_population();
  double ratio = 1;
  const Index kind = random.below(3);
  if (kind == 0) {
    if (now.stated) return;
    next = now;
    if (random.below(2) == 0) {
      next.mean += step(random, 3 * now.sd);
    } else {
      next.sd *= std::exp(step(random, 2));
    }
  } else {
    if (kind == 1 && now.stated) return;
    const Anchors anchors(state, random);
    if (kind == 2) {
      const double sd = std::exp(priors.spread_belief().draw(random));
      next = {false, Anchors::around(anchors.levels[random.below(Anchors::kMost)], sd).draw(random),
              sd};
    }
    if (priors.density(next) == 0) return;
    ratio = anchors.density(priors, now) / anchors.density(priors, next);
  }
  ratio *= priors.density(next) / priors.density(now);
  if (!(ratio > 0)) return;
  LevelPrior levels;
  state.model().fill(next, levels);
  state.add_work(5);
  const double gain = log_of_levels(state, levels) - log_of_levels(state, state.levels());
  if (accepts(random, gain + std::log(ratio))) state.set(levels);
}

double Unknowns::log_density(State& state) {
  const Priors& priors = state.model().priors();
  gather(state);
  double sum = log_likelihood(state, state.instruments()) +
               state.log_prior(state.negatives(state.instruments()[0], state.levels())) +
               std::log(priors.density(state.parameters()) + 1e-300);
  double count = 0;
  for (const Index carrier : state.carriers()) {
    const Index sample = state.candidates()[carrier].sample;
    sum += std::log(priors.learns_prevalence() ? ++count : priors.chance(sample));
  }
  return sum;
}

}  // namespace poolsieve::detail::bayes
