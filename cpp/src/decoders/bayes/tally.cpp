#include "decoders/bayes/tally.hpp"

namespace poolsieve::detail::bayes {
namespace {

// A sample a little under the LOD may yet light a pool, by luck or with another's help.
constexpr double kWithinReach = 0.7;

}  // namespace

double lowest_counted_level(const Plate& plate, Index sample, double blindness) noexcept {
  const bool lit = !plate.positive_pools_of(sample).empty();
  return plate.least_dilution(sample) + (lit ? -kWithinReach : blindness);
}

void Totals::add(const Totals& other) noexcept {
  states += other.states;
  score += other.score;
  carriers += other.carriers;
  blindness += other.blindness;
  noise += other.noise;
  faults.dropout += other.faults.dropout;
  faults.stray += other.faults.stray;
  faults.late += other.faults.late;
}

Tally::Tally(const Plate& plate)
    : visits(plate.n_samples()), cts(plate.has_ct() ? plate.n_samples() : 0) {}

void Tally::count(const Plate& plate, const Chain& chain) {
  const Instrument& instrument = chain.state().instrument();
  const double blindness = instrument.blindness();
  ++states;
  for (const Carrier& carrier : chain.state().carriers()) {
    if (plate.pools_of(carrier.sample).empty() ||
        carrier.level < lowest_counted_level(plate, carrier.sample, blindness)) {
      continue;
    }
    ++visits[carrier.sample];
    if (!cts.empty()) cts[carrier.sample] += static_cast<float>(instrument.ct_alone(carrier.level));
  }
}

void Tally::survey(const Chain& chain) noexcept {
  const State& state = chain.state();
  totals.add({1, chain.score(), static_cast<double>(state.carriers().size()),
              state.instrument().blindness(), state.instrument().noise(), state.faults()});
}

}  // namespace poolsieve::detail::bayes
