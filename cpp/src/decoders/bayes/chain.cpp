#include "decoders/bayes/chain.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

constexpr std::uint64_t kWorkOfAMove = 4;  // Drawing a move costs about as much as four pools.

/// A symmetric step, of a length from `reach` down to `reach` / 2^`octaves`.
double step(Random& random, double reach, std::uint32_t octaves) noexcept {
  const double longest = reach / static_cast<double>(1U << random.below(octaves + 1));
  return longest * (2 * random.uniform() - 1);
}

/// How many of the first `count` carriers are in the positive pool `pool`.
double count_in(const Plate& plate, const std::array<Carrier, 2>& carriers, std::size_t count,
                Index pool) noexcept {
  double found = 0;
  for (std::size_t at = 0; at < count; ++at) {
    const Range pools = plate.positive_pools_of(carriers[at].sample);
    if (std::find(pools.begin(), pools.end(), pool) != pools.end()) ++found;
  }
  return found;
}

}  // namespace

Chain::Chain(const Plate& plate, const Priors& priors, const Proposals& proposals,
             const Parameters& start, const Random& random)
    : plate_(plate),
      priors_(priors),
      proposals_(proposals),
      state_(plate, Instrument(plate, priors, start)),
      random_(random) {}

double Chain::score() const noexcept {
  double score = state_.log_likelihood();
  double others = 0;
  for (const Carrier& carrier : state_.carriers()) {
    score += std::log(priors_.odds(carrier.sample, others++) * carrier.prior);
  }
  for (std::size_t unknown = 0; unknown < kUnknowns; ++unknown) {
    // Far out in a tail the density is low, but there is more room.
    const Belief& belief = priors_.belief(unknown);
    const double value = state_.instrument().parameters()[unknown];
    score += std::log(belief.density(value) * (belief.scale + std::abs(value - belief.centre)));
  }
  return score;
}

void Chain::move_samples(std::size_t moves, double heed) {
  heed_ = heed;
  const std::uint64_t before = state_.work();
  for (std::size_t move = 0; move < moves; ++move) {
    // A path and its reverse must be equally likely, so those of odd length start either way.
    const std::uint32_t kind = random_.below(plate_.has_ct() ? 16 : 14);
    const bool coin = random_.below(2) == 0;
    if (kind < 8) {
      move_along_path(coin, 1, false);
    } else if (kind < 10) {
      move_along_path(false, 2, coin);
    } else if (kind < 12) {
      move_along_path(coin, 3, false);
    } else if (kind == 12) {
      move_along_path(false, 4, coin);
    } else {
      move_level();
    }
  }
  work_ += state_.work() - before + kWorkOfAMove * moves;
}

bool Chain::is_hidden(const Carrier& carrier, double blindness) {
  // A sample a little under the LOD may yet light a pool, by luck or with another's help.
  return carrier.level < plate_.least_dilution(carrier.sample) + blindness &&
         !state_.needs(carrier);
}

/// `factor` is the whole Metropolis-Hastings ratio but for the likelihood.
void Chain::settle(const Change& change, double factor) {
  if (!(factor > 0)) return;
  state_.offer(change, factor / open_uniform(random_), heed_);
}

Carrier Chain::carrier_at(Index sample, double level) const noexcept {
  return {sample, level, priors_.levels().density(level)};
}

/// The prior density of a carrier's level over the density of proposing it.
double Chain::level_factor(const Carrier& carrier) const noexcept {
  return carrier.prior /
         proposals_.density(carrier.sample, state_.instrument(), carrier.level, carrier.prior);
}

double Chain::prevalence_factor(const Change& change) const noexcept {
  auto others = static_cast<double>(state_.carriers().size());
  double factor = 1;
  for (std::size_t at = 0; at < change.n_leaving; ++at) {
    factor /= priors_.odds(change.leaving[at].sample, --others);
  }
  for (std::size_t at = 0; at < change.n_entering; ++at) {
    factor *= priors_.odds(change.entering[at].sample, others++);
  }
  return factor;
}

void Chain::move_level() {
  const auto& carriers = state_.carriers();
  if (carriers.empty()) return;
  const Carrier old = carriers[random_.below(static_cast<std::uint32_t>(carriers.size()))];
  const bool afresh = random_.below(3) == 0;
  const Carrier fresh = carrier_at(
      old.sample, afresh ? proposals_.draw_level(old.sample, state_.instrument(), random_)
                         : old.level + step(random_, 0.8, 4));
  settle({{old}, {fresh}, 1, 1},
         afresh ? level_factor(fresh) / level_factor(old) : fresh.prior / old.prior);
}

/// Walks from sample to sample through positive pools; those on the path enter and leave by turns.
/// One sample is a birth or a death, two are a swap, three a split or a merge, and four trade one
/// pair for another, as the corners of a rectangle in an array need. The reverse move walks the
/// same path backwards. With `inherits`, each entering sample takes the level of the one before it.
void Chain::move_along_path(bool enters_first, std::size_t length, bool inherits) {
  const auto& carriers = state_.carriers();
  const auto count = static_cast<std::uint32_t>(carriers.size());
  if (count < (length + (enters_first ? 0 : 1)) / 2) return;

  Change change;
  std::array<Index, 2> emptied{};  // Pools through which the way back must pick a carrier.
  std::size_t n_emptied = 0;
  bool enters = enters_first;
  Index sample = enters ? proposals_.draw_sample(random_) : carriers[random_.below(count)].sample;
  double factor = enters ? 1 / proposals_.chance(sample) : count;
  for (std::size_t at = 1;; ++at, enters = !enters) {
    std::size_t& taken = enters ? change.n_entering : change.n_leaving;
    auto& list = enters ? change.entering : change.leaving;
    const Carrier* const known = state_.find(sample);
    if ((enters && known != nullptr) || (taken == 1 && list[0].sample == sample)) return;
    list[taken++] = enters ? Carrier{sample, 0, 0} : *known;
    if (at == length) break;

    const Range pools = plate_.positive_pools_of(sample);
    if (pools.empty()) return;
    const Index pool = pools[random_.below(pools.size())];
    if (enters) {
      const std::uint32_t choices = state_.count_in(pool);
      if (choices == 0) return;
      sample = state_.carrier_in(pool, random_.below(choices)).sample;
      factor *= choices;
      emptied[n_emptied++] = pool;
    } else {
      factor *= proposals_.chance(sample, pool);
      sample = proposals_.draw_member(pool, random_);
      factor /= proposals_.chance(sample, pool);
    }
    factor *= pools.size() / static_cast<double>(plate_.positive_pools_of(sample).size());
  }

  const auto after = static_cast<double>(count + change.n_entering - change.n_leaving);
  factor *= enters ? 1 / after : proposals_.chance(sample);
  for (std::size_t at = 0; at < n_emptied; ++at) {
    factor /= state_.count_in(emptied[at]) +
              count_in(plate_, change.entering, change.n_entering, emptied[at]) -
              count_in(plate_, change.leaving, change.n_leaving, emptied[at]);
  }
  factor *= give_levels(change, inherits);
  settle(change, factor * prevalence_factor(change));
}

/// Sets the levels of the entering samples, and returns their part of the ratio.
double Chain::give_levels(Change& change, bool inherits) noexcept {
  double factor = 1;
  for (std::size_t at = 0; at < change.n_entering; ++at) {
    Carrier& carrier = change.entering[at];
    if (inherits) {
      carrier = {carrier.sample, change.leaving[at].level, change.leaving[at].prior};
    } else {
      carrier = carrier_at(carrier.sample,
                           proposals_.draw_level(carrier.sample, state_.instrument(), random_));
      factor *= level_factor(carrier);
    }
  }
  for (std::size_t at = 0; at < change.n_leaving && !inherits; ++at) {
    factor /= level_factor(change.leaving[at]);
  }
  return factor;
}

void Chain::move_parameter() {
  const std::size_t unknown = next_unknown_++ % (plate_.has_ct() ? kUnknowns : kBinaryUnknowns);
  const Belief& belief = priors_.belief(unknown);
  Parameters parameters = state_.instrument().parameters();
  const double old = parameters[unknown];
  const bool afresh = random_.below(3) == 0;
  const double fresh = afresh ? belief.draw(random_) : old + step(random_, belief.reach, 3);
  if (belief.density(fresh) == 0) return;
  parameters[unknown] = fresh;

  double log_ratio = afresh ? 0 : std::log(belief.density(fresh) / belief.density(old));
  shifted_ = state_.carriers();
  if (unknown == kOffset) {  // The levels move with it, so that every Ct stays where it is.
    for (Carrier& carrier : shifted_) {
      const double prior = carrier.prior;
      carrier =
          carrier_at(carrier.sample, carrier.level + (fresh - old) / priors_.assay().ct_slope);
      if (carrier.prior == 0) return;
      log_ratio += std::log(carrier.prior / prior);
    }
  }
  const std::uint64_t before = state_.work();
  state_.offer(Instrument(plate_, priors_, parameters), shifted_,
               log_ratio - std::log(open_uniform(random_)));
  work_ += state_.work() - before + 2 * kWorkOfAMove;
}

}  // namespace poolsieve::detail::bayes
