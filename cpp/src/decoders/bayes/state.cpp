#include "decoders/bayes/state.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

// A learnt prevalence starts as if 1 sample of 21 had been positive: pooling is for rare things.
constexpr double kPriorNegatives = 20;
constexpr Odds kNone{-1e30F, 0, 0, 0};

}  // namespace

State::State(const Model& model, const Candidates& candidates, const Parameters& parameters)
    : model_(&model),
      candidates_(&candidates),
      parameters_(parameters),
      instruments_(model.instruments(parameters)),
      totals_(model.plate().pools().size()),
      first_link_(totals_.size(), kNoPool),
      ways_log_(totals_.size() <= 400 ? 4 : 0),
      cache_(model.n_kinds() + (totals_.size() << ways_log_)),
      curves_(model.plate().last_with_ct()) {
  model.fill(model.priors().stated_population(), levels_);
  rows_.reserve((model.n_kinds() + model.plate().n_positive() + 8) * model.grid().nodes / kWidth);
  admit();
}

void State::admit() {
  nodes_.resize(candidates_->size());
  places_.resize(candidates_->size());
  refresh_prior();
}

void State::set(const Parameters& parameters, const Instruments& instruments) noexcept {
  parameters_ = parameters;
  instruments_ = instruments;
  ++version_;
  refresh_prior();
}

void State::set(const LevelPrior& levels) noexcept {
  levels_ = levels;
  refresh_prior();
}

void State::refresh_prior() noexcept {
  prior_odds_ = {};
  visible_level_ = Model::visible_level(instruments_[0]);
  blind_negatives_ = negatives(instruments_[0], levels_) +
                     static_cast<double>(carriers_.size()) * (1 - levels_.below);
}

double State::negatives(const Instrument& instrument, const LevelPrior& levels) const noexcept {
  const auto others = static_cast<double>(model_->plate().n_samples() - candidates_->size());
  const auto sampled = static_cast<double>(candidates_->size() - carriers_.size());
  const double blind = model_->blind_level(instrument);
  return sampled * (1 - levels.below) +
         others * (1 - model_->priors().share_below(levels.population, blind));
}

double State::log_prior(double negatives) const noexcept {
  const Priors& priors = model_->priors();
  if (!priors.learns_prevalence()) return negatives * std::log1p(-priors.mean_chance());
  const auto carriers = static_cast<double>(carriers_.size());
  return -(carriers + 1) * std::log(negatives + kPriorNegatives + carriers / 2);
}

double State::prevalence() const noexcept {
  if (!model_->priors().learns_prevalence()) return model_->priors().mean_chance();
  const auto carriers = static_cast<double>(carriers_.size());
  return (carriers + 1) / (blind_negatives_ + carriers * levels_.below + kPriorNegatives + 1);
}

float State::log_prior_odds(Index sample) noexcept {
  const Priors& priors = model_->priors();
  const double given = priors.learns_prevalence() ? static_cast<double>(carriers_.size()) + 1
                                                  : priors.chance(sample);
  auto& [known, log_odds] = prior_odds_[carriers_.size() % prior_odds_.size()];
  if (given == known) return log_odds;
  known = given;
  const double others = priors.learns_prevalence() ? blind_negatives_ + kPriorNegatives : 1;
  const double odds = given / (others - given * (1 - levels_.below));
  return log_odds = quick_log(static_cast<float>(std::max(odds, 1e-30)));
}

bool State::is_visible(Index candidate) const noexcept {
  return model_->grid().levels[nodes_[candidate]] >=
         visible_level_ + (*candidates_)[candidate].dilution;
}

void State::set_node(Index candidate, Index node) {
  const Index before = nodes_[candidate];
  if (node == before) return;
  work_ += 0.3;
  nodes_[candidate] = static_cast<std::uint8_t>(node);
  if (before == 0) {
    places_[candidate] = static_cast<Index>(carriers_.size());
    carriers_.push_back(candidate);
  } else if (node == 0) {
    places_[carriers_.back()] = places_[candidate];
    carriers_[places_[candidate]] = carriers_.back();
    carriers_.pop_back();
  }
  const Row& loads = model_->grid().loads;
  for (const Index pool : (*candidates_)[candidate].pools) {
    if (before == 0) {
      if (free_link_ == kNoPool) {
        free_link_ = static_cast<Index>(links_.size());
        links_.push_back({0, kNoPool});
      }
      const Index link = std::exchange(free_link_, links_[free_link_].next);
      links_[link] = {candidate, std::exchange(first_link_[pool], link)};
    }
    // Summed afresh, since taking a large load from a total would leave nothing of the small ones.
    float total = 0;
    for (Index* link = &first_link_[pool]; *link != kNoPool;) {
      Link& held = links_[*link];
      total += loads[nodes_[held.candidate]];
      if (nodes_[held.candidate] != 0) {
        link = &held.next;
      } else {
        const Index freed = std::exchange(*link, held.next);
        held.next = std::exchange(free_link_, freed);
      }
    }
    totals_[pool] = total;
  }
}

void State::fill_row(Index pool, std::uint64_t key, Cached& cached) {
  const Grid& grid = model_->grid();
  if (cached.at == kNoPool) {
    cached.at = static_cast<Index>(rows_.size());
    rows_.resize(rows_.size() + grid.nodes / kWidth);
  }
  cached.key = key;
  float* const out = rows_[cached.at].data();
  const Band& band = model_->plate().band_of(pool);
  const Instrument& instrument = instruments_[band.retest ? 1 : 0];
  const float share = model_->plate().pools()[model_->example_of(model_->kind_of(pool))].share;
  work_ += static_cast<double>(grid.nodes) / 64;
  if (band.reading != Reading::kCt) {
    cached.gain = model_->loops().verdict_row(instrument, band.reading == Reading::kPositive, share,
                                              totals_[pool], grid.loads.data(), grid.nodes, out);
    return;
  }
  auto& [version, curve] = curves_[pool];
  if (std::exchange(version, version_) != version_) {
    const Measured measured = model_->measured(pool);
    curve = instrument.counts ? curve_of<true>(instrument, measured)
                              : curve_of<false>(instrument, measured);
  }
  cached.gain = model_->loops().ct_row(instrument, curve, share, totals_[pool], grid.loads.data(),
                                       grid.nodes, out);
}

Odds State::odds(const Candidate& sample, float heed, float least) {
  const float prior = log_prior_odds(sample.sample);
  if (least > prior) {
    float most = 0;
    for (Index at = 0; at < sample.n_positive; ++at) most += gain(sample.pools[at]);
    work_ += 0.1;
    if (prior + heed * most < least) return kNone;
  }
  const std::size_t count = sample.pools.size();
  if (asked_.size() < count) asked_.resize(count);
  for (const Block* home = nullptr; home != rows_.data() || home == nullptr;) {
    home = rows_.data();  // A new row may move the others.
    for (std::size_t at = 0; at < count; ++at) asked_[at] = row(sample.pools[at]);
  }
  const Grid& grid = model_->grid();
  const Weights sums = model_->loops().weigh(
      {asked_.data(), sample.n_positive, count, heed, levels_.log_masses.data(), grid.levels.data(),
       visible_level_ + sample.dilution, least - 3 - prior},
      grid.nodes, weights_.data());
  work_ += 0.6 + static_cast<double>(grid.nodes * (count + 4)) / 1500;
  if (sums.all == 0) return kNone;
  return {prior + sums.log_scale + quick_log(sums.all), sums.visible / sums.all,
          sums.levels / sums.all, sums.all};
}

}  // namespace poolsieve::detail::bayes
