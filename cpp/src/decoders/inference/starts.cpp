#include "decoders/inference/starts.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

constexpr float kWorthSampling = -6;  // As log odds.
constexpr float kRealChance = 2.5;    // More than that...
// ...but less under a stated assay, whose rate of missed transfers no chain raises by itself.
constexpr float kRealChanceIfStated = 1;
constexpr double kEarliestLimit = 4;
constexpr float kIrreplaceable = 24;

void set_within_bounds(const Priors& priors, Unknown unknown, double value,
                       Parameters& parameters) noexcept {
  const Belief& belief = priors.belief(unknown);
  parameters.values[unknown] = std::clamp(value, belief.low, belief.high);
}

Parameters lenient(const State& state) {
  const Model& model = state.model();
  Parameters parameters = state.parameters();
  const Parameters typical = model.priors().typical();
  parameters.values[kDropout] = std::max(parameters.values[kDropout], logit(0.01));
  for (const Unknown rate : {kStray, kLateRate}) {
    parameters.values[rate] = std::min(parameters.values[rate], typical.values[rate]);
  }
  if (model.priors().assay_is_stated()) return parameters;
  parameters.counts = true;
  // The latest Ct becomes that of a single molecule, unless it is early even for that.
  double latest = kEarliestLimit;
  for (const Index pool : model.plate().with_ct()) {
    latest = std::min<double>(latest, model.measured(pool).level + kOneMolecule);
  }
  if (model.plate().has_ct()) set_within_bounds(model.priors(), kLimit, latest, parameters);
  return parameters;
}

}  // namespace

Parameters plain_start(const Model& model, const Candidates& candidates) {
  Parameters parameters = model.priors().typical();
  // An uncovered well counts in part towards the background, since a weak sample may have lit it.
  constexpr double kPriorWells = 0.6;
  constexpr double kPart = 0.35;
  const Plate& plate = model.plate();
  const auto uncovered = static_cast<double>(candidates.n_uncovered());
  const auto dark = static_cast<double>(plate.wells() - plate.positive_wells());
  const double quiet = kPriorWells * std::exp(-parameters.values[kLateRate]) + kPart * dark;
  set_within_bounds(model.priors(), kLateRate, std::log((kPriorWells + kPart * uncovered) / quiet),
                    parameters);
  const double margin = parameters.counts ? kOneMolecule : 0;
  for (const Index pool : model.plate().with_ct()) {
    if (candidates.in(pool).empty()) continue;
    const double limit = std::min(parameters.values[kLimit], model.measured(pool).level + margin);
    set_within_bounds(model.priors(), kLimit, limit, parameters);
  }
  return parameters;
}

std::optional<Parameters> background_start(const Model& model) {
  constexpr float kWindow = 2.5;
  const Plate& plate = model.plate();
  if (!plate.wells_have_ct()) return {};
  std::vector<float> levels;
  levels.reserve(plate.positive_wells());
  for (Index pool = 0; pool < plate.positive_wells(); ++pool) {
    levels.push_back(model.measured(pool).level);
  }
  std::sort(levels.begin(), levels.end());
  const auto dark = static_cast<double>(plate.wells() - levels.size());
  // The latest wells, up to a little past the first quarter of them.
  const auto end = levels.empty() ? levels.end()
                                  : std::upper_bound(levels.begin(), levels.end(),
                                                     levels[levels.size() / 4] + kWindow / 2);
  const auto late = static_cast<double>(end - levels.begin());
  if (late < 6 || 2 * late < dark) return {};
  double mean = 0;
  double square = 0;
  std::for_each(levels.begin(), end, [&](double level) {
    mean += level / late;
    square += level * level / late;
  });
  if (mean > kStrongestBackground + 1) return {};
  const Priors& priors = model.priors();
  Parameters parameters = priors.typical();
  if (!priors.assay_is_stated()) {
    set_within_bounds(priors, kLimit, mean - parameters.values[kLateLevel], parameters);
  }
  set_within_bounds(priors, kLateLevel, mean - parameters.values[kLimit], parameters);
  set_within_bounds(priors, kLateRate, logit(late / (late + dark + 1)), parameters);
  set_within_bounds(priors, kLateSpread, std::log(square - mean * mean + 0.01) / 2, parameters);
  return parameters;
}

std::size_t count_rivals(const State& state) {
  const Candidates& candidates = state.candidates();
  const auto is_spare = [&](Index number) {
    return state.node(number) == 0 && candidates[number].is_clean() &&
           candidates[number].n_positive > 1;
  };
  Mask rivals(candidates.size());
  std::size_t replaceable = 0;
  for (const Index carrier : state.carriers()) {
    const Range lit = state.model().plate().positive_pools_of(candidates[carrier].sample);
    const auto is_its_alone = [&](Index pool) { return candidates.in(pool).size() == 1; };
    if (std::any_of(lit.begin(), lit.end(), is_its_alone)) continue;
    replaceable += candidates[carrier].is_clean() ? 1 : 0;
    for (const Index pool : lit) {
      for (const Index number : candidates.in(pool)) {
        if (is_spare(number)) rivals.set(number);
      }
    }
  }
  return rivals.count() + replaceable < 3 ? 0 : rivals.count();
}

std::vector<bool> recruit(State& state, Candidates& candidates) {
  const Plate& plate = state.model().plate();
  std::vector<bool> recruits;
  const Parameters own = state.parameters();
  const Parameters eased = lenient(state);
  state.set(eased, state.model().instruments(eased));

  const float margin = state.model().priors().assay_is_stated() ? kRealChanceIfStated : kRealChance;
  Indices tried(plate.n_samples());
  Index search_number = 1;
  const auto search = [&](Index pool, float needed) {
    if (state.gain(pool) < 1.5F) return;
    for (const Index sample : plate.members(pool)) {
      if (candidates.has(sample) || tried[sample] == search_number) continue;
      tried[sample] = search_number;
      const float odds = state.odds(candidates.describe(sample), 1, needed).log_odds;
      if (odds <= needed) continue;
      candidates.add(sample);
      recruits.push_back(odds > needed + margin);
    }
  };
  for (Index pool = 0; pool < plate.n_positive(); ++pool) search(pool, kWorthSampling);
  for (const Index carrier : Indices(state.carriers())) {
    const Candidate candidate = candidates[carrier];
    const Index node = state.node(carrier);
    state.set_node(carrier, 0);
    ++search_number;
    const float odds = state.odds(candidate, 1, kWorthSampling).log_odds;
    for (Index at = 0; odds < kIrreplaceable && at < candidate.n_positive; ++at) {
      search(candidate.pools[at], kWorthSampling + std::max(odds, 0.0F));
    }
    state.set_node(carrier, node);
  }
  state.set(own, state.model().instruments(own));
  return recruits;
}

}  // namespace poolsieve::detail::bayes
