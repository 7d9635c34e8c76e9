#include "decoders/bayes/state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace poolsieve::detail::bayes {
namespace {

/// A product of many factors, which takes a logarithm only when it must.
class Product {
 public:
  void times(double factor) noexcept {
    value_ *= factor;
    if (value_ > 1e-100 && value_ < 1e100) return;
    log_ += std::log(value_);
    value_ = 1;
  }
  void times_root(double factor, double degree) noexcept {
    if (degree == 1) return times(factor);
    log_ += std::log(factor) / degree;
    if (std::abs(log_) < 200) times(std::exp(std::exchange(log_, 0)));
  }
  double log() const noexcept { return log_ + std::log(value_); }
  bool under_one() const noexcept { return log_ == 0 ? value_ < 1 : !(log() >= 0); }

 private:
  double value_ = 1;
  double log_ = 0;
};

}  // namespace

State::State(const Plate& plate, const Instrument& instrument)
    : plate_(&plate),
      instrument_(instrument),
      place_(plate.n_samples(), kNowhere),
      wells_(plate.pools().size()) {
  for (Index pool = 0; pool < plate.n_positive(); ++pool) {
    wells_[pool].likelihood = instrument.likelihood(plate.pools()[pool], 0);
  }
}

double State::likelihood_of(Index pool) const noexcept {
  const Well& well = wells_[pool];
  if (pool < plate_->n_positive() || !well.parts.empty()) return well.likelihood;
  const Pool& empty = plate_->pools()[pool];
  return empty.retest ? instrument_.likelihood(empty, 0) : instrument_.empty_negative();
}

double State::log_likelihood() const noexcept {
  Product product;
  for (Index pool = 0; pool < wells_.size(); ++pool) product.times(likelihood_of(pool));
  return product.log();
}

Faults State::faults() const noexcept {
  Faults sum;
  for (Index pool = 0; pool < wells_.size(); ++pool) {
    if (pool >= plate_->n_positive() && wells_[pool].parts.empty()) continue;
    const Faults own = instrument_.faults(plate_->pools()[pool], wells_[pool].total);
    sum.dropout += own.dropout;
    sum.stray += own.stray;
    sum.late += own.late;
  }
  return sum;
}

void State::clear_trials() noexcept {
  for (const Trial& trial : trials_) wells_[trial.pool].trial = kNowhere;
  trials_.clear();
  trial_loads_.clear();
}

/// Starts from the best that the staged pools could do, so that most trials fail early.
bool State::passes(double odds, double heed) noexcept {
  Product best;
  best.times_root(odds, heed);
  for (const Trial& trial : trials_) {
    best.times(instrument_.peak(plate_->pools()[trial.pool]) / likelihood_of(trial.pool));
  }
  work_ += trials_.size() / 2;
  for (Trial& trial : trials_) {
    if (best.under_one()) return false;
    const Pool& pool = plate_->pools()[trial.pool];
    trial.likelihood = instrument_.likelihood(pool, trial.total);
    best.times(trial.likelihood / instrument_.peak(pool));
    ++work_;
  }
  return !best.under_one();
}

void State::keep_trials() noexcept {
  for (const Trial& trial : trials_) {
    wells_[trial.pool].total = trial.total;
    wells_[trial.pool].likelihood = trial.likelihood;
  }
}

void State::stage(const Change& change) {
  clear_trials();
  const Index first = change.n_leaving > 0 ? change.leaving[0].sample : kNowhere;
  const Index second = change.n_leaving > 1 ? change.leaving[1].sample : kNowhere;
  for (std::size_t at = 0; at < change.n_leaving; ++at) {
    for (const Index pool : plate_->pools_of(change.leaving[at].sample)) {
      Well& well = wells_[pool];
      if (well.trial != kNowhere) continue;
      // Loads span too many decades to subtract one, so the rest are summed afresh.
      double total = 0;
      for (const Part& part : well.parts) {
        if (part.sample != first && part.sample != second) total += part.load;
      }
      work_ += well.parts.size() / 16;
      well.trial = static_cast<Index>(trials_.size());
      trials_.push_back({pool, total, 0});
    }
  }
  for (std::size_t at = 0; at < change.n_entering; ++at) {
    const double load = instrument_.load_of(change.entering[at].level);
    trial_loads_.push_back(load);
    const Range pools = plate_->pools_of(change.entering[at].sample);
    for (std::size_t left = pools.size(); left > 0; --left) {  // Negative pools refuse soonest.
      const Index pool = pools[left - 1];
      Well& well = wells_[pool];
      if (well.trial == kNowhere) {
        well.trial = static_cast<Index>(trials_.size());
        trials_.push_back({pool, well.total, 0});
      }
      trials_[well.trial].total += load;
    }
  }
}

bool State::needs(const Carrier& carrier) {
  stage({{carrier}, {}, 1, 0});
  return !passes(2, 1);
}

void State::offer(const Change& change, double odds, double heed) {
  stage(change);
  if (!passes(odds, heed)) return;
  for (std::size_t at = 0; at < change.n_leaving; ++at) {
    const Index sample = change.leaving[at].sample;
    for (const Index pool : plate_->pools_of(sample)) {
      auto& parts = wells_[pool].parts;
      *std::find_if(parts.begin(), parts.end(),
                    [&](const Part& part) { return part.sample == sample; }) = parts.back();
      parts.pop_back();
    }
    carriers_[place_[sample]] = carriers_.back();
    place_[carriers_.back().sample] = place_[sample];
    place_[sample] = kNowhere;
    carriers_.pop_back();
  }
  for (std::size_t at = 0; at < change.n_entering; ++at) {
    const Carrier& carrier = change.entering[at];
    place_[carrier.sample] = static_cast<Index>(carriers_.size());
    carriers_.push_back(carrier);
    for (const Index pool : plate_->pools_of(carrier.sample)) {
      wells_[pool].parts.push_back({carrier.sample, trial_loads_[at]});
    }
  }
  keep_trials();
}

void State::offer(const Instrument& instrument, const std::vector<Carrier>& carriers,
                  double log_odds) {
  clear_trials();
  for (const Carrier& carrier : carriers) trial_loads_.push_back(instrument.load_of(carrier.level));
  Product ratio;
  double idle = 0;
  const std::size_t first_retest =
      plate_->n_positive() + plate_->wells() - plate_->positive_wells();
  for (Index pool = 0; pool < wells_.size(); ++pool) {
    const auto& parts = wells_[pool].parts;
    if (pool >= plate_->n_positive() && parts.empty()) {
      idle += pool < first_retest ? 1 : 0;
      continue;
    }
    double total = 0;
    for (const Part& part : parts) total += trial_loads_[place_[part.sample]];
    work_ += 1 + parts.size() / 8;
    trials_.push_back({pool, total, instrument.likelihood(plate_->pools()[pool], total)});
    ratio.times(trials_.back().likelihood / wells_[pool].likelihood);
  }
  work_ += wells_.size() / 16 + carriers.size();
  const double idle_ratio = instrument.empty_negative() / instrument_.empty_negative();
  if (!(log_odds + ratio.log() + idle * std::log(idle_ratio) >= 0)) return;

  instrument_ = instrument;
  carriers_ = carriers;
  for (const Trial& trial : trials_) {
    for (Part& part : wells_[trial.pool].parts) part.load = trial_loads_[place_[part.sample]];
  }
  keep_trials();
}

}  // namespace poolsieve::detail::bayes
