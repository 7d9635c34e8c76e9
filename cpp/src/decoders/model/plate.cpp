#include "decoders/model/plate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "decoders/model/likelihood.hpp"
#include "decoders/model/priors.hpp"
#include "matrix.hpp"
#include "random.hpp"

namespace poolsieve::detail::bayes {
namespace {

Pool pool_of(std::size_t size, double ct, Index round, Index origin, Index plate) {
  const auto parts = static_cast<float>(std::max<std::size_t>(size, 1));
  return {std::log(parts), 1 / parts, ct, 0, round, origin, plate};
}

/// An inhibitor acts as a further dilution, which also weakens a negative pool's evidence. But what
/// is later than a single molecule could read must be a plain delay.
void inhibit(Pool& pool, const Delay& delay, const Assay& assay) {
  const double cycles = assay.ct_slope / kLn10;
  const double too_late = pool.ct - assay.ct_at_lod - kOneMolecule * cycles;
  const double shift = too_late > 0 ? std::min(too_late, delay.cycles) : 0;
  const auto dilution = static_cast<float>((delay.cycles - shift) / cycles);
  pool.ct -= shift;
  pool.dilution += dilution;
  pool.share *= std::exp(-dilution);
  pool.variance = static_cast<float>(delay.variance / (cycles * cycles));
}

}  // namespace

Plate::Plate(const TestRounds& rounds, const Assay& assay) {
  std::vector<Source> sources;
  for (const TestRound& round : rounds) {
    sources.push_back({&round, static_cast<Index>(sources.size()), static_cast<Index>(n_plates_),
                       delays(round), Indices(round.design.n_pools(), kNoPool)});
    n_plates_ += round.is_retests() ? 1 : round.geometry->n_plates();
    has_ct_ = has_ct_ || (!round.results.ct().empty() &&
                          (sources.size() == 1 || round.results.positive().any()));
  }
  const Results& first = rounds.front().results;
  setups_.push_back({Setup::kFirstRound, !first.ct().empty(), first.cutoff()});
  for (const bool positive : {true, false}) {
    for (Source& source : sources) {
      const std::size_t before = pools_.size();
      add_pools(source, positive, assay);
      if (source.number != 0) continue;
      wells_ += pools_.size() - before;
      if (positive) positive_wells_ = wells_;
    }
  }
  for (const Pool& pool : pools_) {
    if (pool.round == 0) typical_dilution_ += pool.dilution / static_cast<double>(wells_);
  }
  index_samples(sources);
}

void Plate::add_pools(Source& source, bool positive, const Assay& assay) {
  const TestRound& round = *source.round;
  const Results& results = round.results;
  const bool cts = !results.ct().empty();
  const Reading reading = !positive ? Reading::kNegative : cts ? Reading::kCt : Reading::kPositive;
  const Indices pools = (positive ? results.positive() : results.negative()).indices();
  const Counts& sizes = round.design.pool_sizes();
  const auto kind_of = [&](Index pool) {
    if (source.number == 0) return Setup::kFirstRound;
    return sizes[pool] == 1 ? Setup::kAlone : Setup::kLaterRound;
  };
  for (const auto kind : {Setup::kFirstRound, Setup::kLaterRound, Setup::kAlone}) {
    for (const Index pool : pools) {
      if (kind_of(pool) != kind) continue;
      const Index plate = round.is_retests() ? 0 : round.geometry->plate_of(pool);
      Pool made = pool_of(sizes[pool], cts ? results.ct()[pool] : std::nan(""), source.number, pool,
                          source.first_plate + plate);
      if (!source.delays.empty()) inhibit(made, source.delays[pool], assay);
      source.numbers[pool] = add_pool(made, reading, {kind, cts, results.cutoff()});
      if (positive) round.design.samples_of(pool, members_.back());
    }
  }
  if (source.number != 0) return;
  // A negative control is a pool without samples, which shows the background.
  for (const double ct : results.negative_controls()) {
    if ((ct <= results.cutoff().value_or(HUGE_VAL)) != positive) continue;
    add_pool(pool_of(sizes[0], positive ? ct : std::nan(""), 0, kNoPool, 0), reading, setups_[0]);
  }
}

Index Plate::add_pool(const Pool& pool, Reading reading, Setup setup) {
  const auto number = static_cast<Index>(pools_.size());
  const auto place =
      static_cast<Index>(std::find(setups_.begin(), setups_.end(), setup) - setups_.begin());
  if (place == setups_.size()) setups_.push_back(setup);
  if (bands_.empty() || bands_.back().reading != reading || bands_.back().setup != place) {
    bands_.push_back({number, number, reading, place});
  }
  ++bands_.back().last;
  pools_.push_back(pool);
  shares_.push_back(pool.share);
  if (reading != Reading::kNegative) members_.emplace_back();
  if (reading == Reading::kCt) with_ct_.push_back(number);
  return number;
}

void Plate::index_samples(const std::vector<Source>& sources) {
  std::size_t memberships = 0;
  std::size_t most = 0;
  for (const Source& source : sources) {
    memberships += source.round->design.n_memberships();
    most += DesignAccess::matrix(source.round->design).shape().max_weight;
  }
  const std::size_t samples = sources.front().round->design.n_samples();
  // One spare place, since a pool is written before it is known to be kept.
  pools_of_.resize(memberships + 1);
  start_.assign(samples + 1, 0);
  negatives_start_.resize(samples);
  Indices own(most + 1);
  const Index lit = n_positive();
  Index filled = 0;
  for (Index sample = 0; sample < samples; ++sample) {
    std::size_t count = 0;
    for (const Source& source : sources) {
      const Matrix& matrix = DesignAccess::matrix(source.round->design);
      const std::size_t end = count + matrix.shape().weights[sample];
      if (end != count) matrix.pools_of(sample, &own[count]);
      for (; count < end; ++count) own[count] = source.numbers[own[count]];
    }
    for (std::size_t at = 0; at < count; ++at) {
      pools_of_[filled] = own[at];
      filled += own[at] < lit ? 1 : 0;
    }
    negatives_start_[sample] = filled;
    for (std::size_t at = 0; at < count; ++at) {
      pools_of_[filled] = own[at];
      filled += own[at] - lit < kNoPool - lit ? 1 : 0;
    }
    start_[sample + 1] = filled;
  }
  pools_of_.resize(filled);
}

const Band& Plate::band_of(Index pool) const noexcept {
  const Band* band = bands_.data();
  while (pool >= band->last) ++band;
  return *band;
}

bool Plate::has_ct(Index sample) const noexcept {
  const Range lit = positive_pools_of(sample);
  return std::any_of(lit.begin(), lit.end(),
                     [&](Index pool) { return band_of(pool).reading == Reading::kCt; });
}

float Plate::least_dilution(Range pools) const noexcept {
  float least = std::numeric_limits<float>::infinity();
  for (const Index pool : pools) least = std::min(least, pools_[pool].dilution);
  return least;
}

std::vector<Indices> Plate::twins(const Indices& samples) const {
  std::vector<std::pair<std::uint64_t, Index>> keyed;
  for (const Index sample : samples) {
    if (positive_pools_of(sample).empty()) continue;
    std::uint64_t key = 0;
    for (const Index pool : pools_of(sample)) key = mix(key + pool + 1);
    keyed.emplace_back(key, sample);
  }
  std::sort(keyed.begin(), keyed.end());

  std::vector<Indices> groups;
  Indices group;
  const auto close = [&] {
    if (group.size() > 1) groups.push_back(group);
    group.clear();
  };
  for (const auto& [key, sample] : keyed) {
    if (!group.empty()) {
      const Range own = pools_of(sample);
      const Range other = pools_of(group.front());
      if (!std::equal(own.begin(), own.end(), other.begin(), other.end())) close();
    }
    group.push_back(sample);
  }
  close();
  return groups;
}

}  // namespace poolsieve::detail::bayes
