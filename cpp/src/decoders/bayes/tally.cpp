#include "decoders/bayes/tally.hpp"

#include <algorithm>
#include <limits>

namespace poolsieve::detail::bayes {

namespace {

constexpr double kSplit = 0.17;  // One chain of four that is sure of the opposite gives 0.25.
constexpr double kSurest = 1 - 1e-6;

}  // namespace

void Totals::add(const Totals& other) noexcept {
  states += other.states;
  score += other.score;
  carriers += other.carriers;
  blindness += other.blindness;
  noise += other.noise;
  background += other.background;
  faults.dropout += other.faults.dropout;
  faults.stray += other.faults.stray;
  faults.late += other.faults.late;
}

Tally::Tally(const Plate& plate)
    : visits(plate.n_samples()), cts(plate.has_ct() ? plate.n_samples() : 0) {}

void Tally::count(const Plate& plate, Chain& chain) {
  const Instrument& instrument = chain.state().instrument();
  const double blindness = instrument.blindness();
  ++states;
  for (const Carrier& carrier : chain.state().carriers()) {
    if (plate.pools_of(carrier.sample).empty() || chain.is_hidden(carrier, blindness)) continue;
    ++visits[carrier.sample];
    if (!cts.empty()) cts[carrier.sample] += static_cast<float>(instrument.ct_alone(carrier.level));
  }
}

void Tally::survey(const Chain& chain) noexcept {
  const State& state = chain.state();
  totals.add({1, chain.score(), static_cast<double>(state.carriers().size()),
              state.instrument().blindness(), state.instrument().noise(),
              state.instrument().background(), state.faults()});
}

Spread measure_spread(const std::vector<Tally>& tallies) noexcept {
  Spread spread;
  const auto chains = static_cast<double>(tallies.size());
  const double states = tallies[0].states;
  for (std::size_t sample = 0; sample < tallies[0].visits.size(); ++sample) {
    double sum = 0;
    double squares = 0;
    for (const Tally& tally : tallies) {
      sum += tally.visits[sample];
      squares += double{tally.visits[sample]} * tally.visits[sample];
    }
    if (sum == 0) continue;
    const double variance =
        (squares - sum * sum / chains) / (chains * (chains - 1) * states * states);
    spread.variance += variance;
    spread.worst = std::max(spread.worst, variance);
    spread.split += variance > kSplit * kSplit ? 1 : 0;
    const double chance = sum / (chains * states);
    spread.flukes += chance > 0.015 && chance < 0.1 && variance > chance * chance / 3 ? 1 : 0;
    spread.positives += chance;
  }
  return spread;
}

Posterior summarise(const Plate& plate, const Priors& priors, const std::vector<Tally>& tallies) {
  Totals totals;
  for (const Tally& tally : tallies) totals.add(tally.totals);
  const auto mean = [&](double sum) { return sum / totals.states; };
  const double states = static_cast<double>(tallies.size()) * tallies[0].states;
  const double others = std::min(mean(totals.carriers), static_cast<double>(plate.n_samples() - 1));
  Posterior posterior;
  posterior.noise = mean(totals.noise);
  posterior.background = mean(totals.background);
  posterior.faults = {mean(totals.faults.dropout), mean(totals.faults.stray),
                      mean(totals.faults.late)};
  posterior.positive.resize(plate.n_samples());
  posterior.visible.resize(plate.n_samples());
  posterior.cts.resize(tallies[0].cts.size(), std::numeric_limits<double>::quiet_NaN());

  double dilution = -1;
  double too_weak = 0;  // For that dilution, which most samples share.
  for (Index sample = 0; sample < plate.n_samples(); ++sample) {
    const double odds = priors.odds(sample, others);
    if (plate.pools_of(sample).empty()) {
      posterior.positive[sample] = posterior.visible[sample] = odds / (1 + odds);
      continue;
    }
    double visits = 0;
    for (const Tally& tally : tallies) visits += tally.visits[sample];
    if (visits > 0 && plate.has_ct()) {
      posterior.cts[sample] = 0;
      for (const Tally& tally : tallies) posterior.cts[sample] += tally.cts[sample] / visits;
    }
    if (plate.least_dilution(sample) != dilution) {
      dilution = plate.least_dilution(sample);
      too_weak = priors.levels().chance_below(dilution + mean(totals.blindness));
    }
    const double visible = std::min(visits / states, kSurest);
    const double hidden = (1 - visible) * odds * too_weak / (1 + odds * too_weak);
    posterior.visible[sample] = visible;
    posterior.positive[sample] = visible + hidden;
    posterior.expected_missed += hidden;
  }
  return posterior;
}

}  // namespace poolsieve::detail::bayes
