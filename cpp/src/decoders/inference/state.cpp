#include "decoders/inference/state.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail::bayes {
namespace {

constexpr unsigned kDropped = 18;  // The low bits of a total that are rounded away.
constexpr Odds kNone{-1e30F, 0, 0, 0};

/// Rows are made for totals rounded to about 1%, far finer than the grid. So a weak carrier's moves
/// keep the rows of the pools that it shares with a strong one.
float rounded(float total) noexcept {
  return same_bits<float>((same_bits<std::uint32_t>(total) + (1U << (kDropped - 1))) >>
                          kDropped << kDropped);
}

}  // namespace

State::State(const Model& model, const Candidates& candidates, const Parameters& parameters)
    : model_(&model),
      candidates_(&candidates),
      parameters_(parameters),
      instruments_(model.instruments(parameters)),
      totals_(model.plate().pools().size()),
      ways_log_(totals_.size() <= 400 ? 5 : 0),
      cache_(model.n_kinds() + (totals_.size() << ways_log_)),
      current_(totals_.size()),
      curves_(model.plate().n_positive() + kWidth) {
  model.fill(model.priors().stated_population(), levels_);
  rows_.reserve((model.n_kinds() + model.plate().n_positive() + 8) * model.grid().nodes / kWidth);
  admit();
}

void State::admit() {
  nodes_.resize(candidates_->size());
  places_.resize(candidates_->size());
  refresh_prior();
}

void State::set(const Parameters& parameters, const Instruments& instruments) {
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
  const auto& loads = model_->grid().exact_loads;
  for (const Index pool : (*candidates_)[candidate].pools) {
    totals_[pool].replace(loads[before], loads[node]);
    current_[pool].version = 0;
  }
}

void State::look_up(Index pool) {
  const float rest = rounded(total(pool));
  // A pool's total keeps coming back to a few values, so a small plate keeps a row for each.
  const std::uint64_t hash = (same_bits<std::uint32_t>(rest) >> kDropped) * 0x9e3779b1U;
  const std::size_t held = (pool << ways_log_) + (hash >> (32U - ways_log_));
  Cached& cached = cache_[rest == 0 ? model_->kind_of(pool) : model_->n_kinds() + held];
  if (cached.version != version_ || cached.rest != rest) {
    cached.version = version_;
    cached.rest = rest;
    fill_row(pool, cached);
  }
  current_[pool] = cached;
}

void State::fill_row(Index pool, Cached& cached) {
  const Grid& grid = model_->grid();
  if (cached.at == kNoPool) {
    cached.at = static_cast<Index>(rows_.size());
    rows_.resize(rows_.size() + grid.nodes / kWidth);
  }
  float* const out = rows_[cached.at].data();
  const Band& band = model_->plate().band_of(pool);
  const Instrument& instrument = instruments_[band.setup];
  const float share = model_->plate().pools()[model_->example_of(model_->kind_of(pool))].share;
  work_ += static_cast<double>(grid.nodes) / 64;
  if (band.reading != Reading::kCt) {
    cached.gain = model_->loops().verdict_row(instrument, band.reading == Reading::kPositive, share,
                                              cached.rest, grid.loads.data(), grid.nodes, out);
    return;
  }
  if (std::exchange(curves_version_, version_) != version_) fill_curves();
  cached.gain = model_->loops().ct_row(instrument, curves_[pool], share, cached.rest,
                                       grid.loads.data(), grid.nodes, out);
}

/// In the order of the bands, since each writes its padding over the start of the next.
void State::fill_curves() {
  for (const Band& band : model_->plate().bands()) {
    if (band.reading != Reading::kCt) continue;
    model_->loops().curves(instruments_[band.setup], model_->columns(band.first),
                           padded(band.last - band.first), &curves_[band.first]);
  }
}

Odds State::odds(const Candidate& sample, float power, float least) {
  const float prior = log_prior_odds(sample.sample);
  if (least > prior) {
    float most = 0;
    for (Index at = 0; at < sample.n_positive; ++at) most += gain(sample.pools[at]);
    work_ += 0.1;
    if (prior + power * most < least) return kNone;
  }
  const std::size_t count = sample.pools.size();
  if (asked_.size() < count) asked_.resize(count);
  for (const Index pool : sample.pools) current(pool);  // A new row may move the others.
  for (std::size_t at = 0; at < count; ++at)
    asked_[at] = rows_[current_[sample.pools[at]].at].data();
  const Grid& grid = model_->grid();
  const Weights sums = model_->loops().weigh(
      {asked_.data(), sample.n_positive, count, power, levels_.log_masses.data(),
       grid.levels.data(), visible_level_ + sample.dilution, least - 3 - prior},
      grid.nodes, weights_.data());
  work_ += 0.6 + static_cast<double>(grid.nodes * (count + 4)) / 1500;
  if (sums.all == 0) return kNone;
  return {prior + sums.log_scale + quick_log(sums.all), sums.visible / sums.all,
          sums.levels / sums.all, sums.all};
}

}  // namespace poolsieve::detail::bayes
