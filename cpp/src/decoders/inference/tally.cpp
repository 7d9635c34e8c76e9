#include "decoders/inference/tally.hpp"

#include <algorithm>

namespace poolsieve::detail::bayes {
namespace {

template <bool Counts>
void add_faults(const State& state, const Band& band, std::vector<Faults>& faults) {
  const Model& model = state.model();
  const Instrument& in = state.instruments()[band.setup];
  for (Index pool = band.first; pool < band.last; ++pool) {
    const float load = state.total(pool) * model.plate().pools()[pool].share;
    Faults& own = faults[pool];
    if (band.reading == Reading::kCt) {
      const Causes causes =
          causes_of<Counts>(in, curve_of<Counts>(in, model.measured(pool)), load, level_of(load));
      const float scale = 1 / causes.sum();
      own.stray += causes.stray * scale;
      own.late += causes.late * scale;
      own.leak += causes.leak * scale;
      own.outlier += causes.outlier * scale;
    } else if (band.reading == Reading::kPositive) {
      own.stray += missed<Counts>(in, load) * in.stray / verdict_chance<Counts>(in, true, load);
    } else if (load != 0) {
      own.dropout += (1 - missed<Counts>(in, load)) * in.dropout * (1 - in.late_read) /
                     verdict_chance<Counts>(in, false, load);
    }
  }
}

/// A candidate's entry in a tally: among the redraws, or among a pool's exchanges.
struct Source {
  Index pool = kNoPool;
  Index at = 0;
  double doubt = 0;

  const Sums& sums(const Tally& tally) const noexcept {
    return pool == kNoPool ? tally.redrawn[at] : tally.exchanged[at];
  }
};

std::vector<Source> best_sources(const std::vector<Tally>& tallies, const Candidates& candidates) {
  const auto measured = [&](Source source) {
    for (const Tally& tally : tallies) source.doubt += source.sums(tally).doubt();
    return source;
  };
  std::vector<Source> sources;
  sources.reserve(candidates.size());
  for (Index number = 0; number < candidates.size(); ++number) {
    sources.push_back(measured({kNoPool, number}));
  }
  const Tally& first = tallies.front();
  for (Index pool = 0; pool + 1 < first.first_member.size(); ++pool) {
    const Indices& members = candidates.in(pool);
    for (Index at = 0; at < members.size(); ++at) {
      // A pool that is seldom visited has too few terms to be of use.
      if (2 * first.exchanged[first.first_member[pool] + at].count <
          first.redrawn[members[at]].count)
        continue;
      const Source source = measured({pool, first.first_member[pool] + at});
      if (source.doubt > 2 * sources[members[at]].doubt) sources[members[at]] = source;
    }
  }
  return sources;
}

}  // namespace

Tally::Tally(const Plate& plate, const Candidates& candidates)
    : redrawn(candidates.size()),
      levels(candidates.size()),
      first_member(plate.n_positive() + 1),
      faults(plate.pools().size()) {
  for (Index pool = 0; pool < plate.n_positive(); ++pool) {
    first_member[pool + 1] = first_member[pool] + static_cast<Index>(candidates.in(pool).size());
  }
  exchanged.resize(first_member.back());
}

void Tally::survey(const State& state) {
  const Instrument& instrument = state.instruments()[0];
  for (const Band& band : state.model().plate().bands()) {
    if (state.model().plate().setups()[band.setup].kind == Setup::kAlone) continue;
    instrument.counts ? add_faults<true>(state, band, faults)
                      : add_faults<false>(state, band, faults);
  }
  snapshots.push_back({instrument, state.levels().population, state.levels().below,
                       state.prevalence(), static_cast<double>(state.carriers().size()),
                       state.negatives(instrument, state.levels())});
}

std::vector<Estimate> estimate(const std::vector<Tally>& tallies, const Candidates& candidates,
                               const std::vector<Indices>& equals) {
  const std::vector<Source> sources = best_sources(tallies, candidates);
  const auto chains = static_cast<double>(tallies.size());
  const auto over = [&](const Index* first, const Index* last) {
    const auto size = static_cast<double>(last - first);
    Estimate mean{0, 0, 0};
    double between = 0;
    double within = 0;
    for (const Tally& tally : tallies) {
      double carrier = 0;
      for (const Index* number = first; number != last; ++number) {
        const Sums& sums = sources[*number].sums(tally);
        const double count = std::max(sums.count, 1.0F);
        const double own = sums.carrier / count;
        mean.visible += sums.visible / count / size / chains;
        carrier += own / size;
        within += (sums.squares / count - own * own) / (count * size * size * chains * chains);
      }
      mean.carrier += carrier / chains;
      between += carrier * carrier / chains;
    }
    // A few chains can agree by chance, but a chain seldom does half as well as independent draws.
    mean.variance =
        std::max({(between - mean.carrier * mean.carrier) / (chains - 1), 2 * within, 0.0});
    return mean;
  };
  std::vector<Estimate> estimates;
  estimates.reserve(candidates.size());
  for (Index number = 0; number < candidates.size(); ++number) {
    estimates.push_back(over(&number, &number + 1));
  }
  for (const Indices& group : equals) {
    const Estimate shared = over(group.data(), group.data() + group.size());
    for (const Index number : group) estimates[number] = shared;
  }
  return estimates;
}

}  // namespace poolsieve::detail::bayes
