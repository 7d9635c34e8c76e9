// One possible truth about a plate, and the odds of changing one sample in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "decoders/inference/candidates.hpp"

namespace poolsieve::detail::bayes {

/// A sample's chances, given all else.
struct Odds {
  float log_odds;  ///< That it has a level on the grid.
  float visible;   ///< The share of that in which it is visible...
  float level;     ///< ...and that times its mean level then.
  float mass;      ///< The sum of `State::weights`, or 0 if the odds are too small to matter.
};

/// A *carrier* is a candidate at a node other than 0. The arguments must outlive the state.
class State {
 public:
  State(const Model& model, const Candidates& candidates, const Parameters& parameters);

  const Model& model() const noexcept { return *model_; }
  const Candidates& candidates() const noexcept { return *candidates_; }
  /// To be called after candidates were added.
  void admit();

  const Parameters& parameters() const noexcept { return parameters_; }
  const Instruments& instruments() const noexcept { return instruments_; }
  const LevelPrior& levels() const noexcept { return levels_; }
  void set(const Parameters& parameters, const Instruments& instruments);
  void set(const LevelPrior& levels) noexcept;

  Index node(Index candidate) const noexcept { return nodes_[candidate]; }
  const Indices& carriers() const noexcept { return carriers_; }
  bool is_visible(Index candidate) const noexcept;
  /// The sum of the loads in a pool, before dilution.
  float total(Index pool) const noexcept { return totals_[pool].value(); }
  void set_node(Index candidate, Index node);

  /// For a sample that is not a carrier now. The positive pools count to this `power`. Odds
  /// whose log is well under `least` are not worked out.
  Odds odds(const Candidate& sample, float power, float least);
  /// Of the nodes, from the last call of `odds`.
  const Row& weights() const noexcept { return weights_; }
  /// A pool's log likelihood with one more sample at each node. Valid until the next call.
  const float* row(Index pool) {
    const std::size_t at = current(pool).at;
    return rows_[at].data();
  }

  /// The most that one more sample could add to a pool's log likelihood.
  float gain(Index pool) { return current(pool).gain; }

  /// How many negative samples the plate shows. One whose pools would miss a share of positives
  /// counts for that much less.
  double negatives(const Instrument& instrument, const LevelPrior& levels) const noexcept;
  /// The log chance of these carriers and no other that shows, less what depends on neither.
  double log_prior(double negatives) const noexcept;
  /// A sample's chance of being positive before its own pools are read.
  double prevalence() const noexcept;

  /// In units of about one row.
  double work() const noexcept { return work_; }
  void add_work(double work) noexcept { work_ += work; }

 private:
  struct alignas(64) Block : std::array<float, kWidth> {};
  struct Cached {
    Index at = kNoPool;
    float gain = 0;
    float rest = 0;             // The pool's total, rounded.
    std::uint32_t version = 0;  // Of the instruments.
  };

  const Cached& current(Index pool) {
    if (current_[pool].version != version_) look_up(pool);
    return current_[pool];
  }
  void look_up(Index pool);
  void fill_row(Index pool, Cached& cached);
  void fill_curves();
  void refresh_prior() noexcept;
  float log_prior_odds(Index sample) noexcept;

  const Model* model_;
  const Candidates* candidates_;
  Parameters parameters_;
  Instruments instruments_;
  std::uint32_t version_ = 1;
  LevelPrior levels_{};
  double blind_negatives_ = 0;                            // `negatives`, if there were no carriers.
  std::array<std::pair<double, float>, 4> prior_odds_{};  // The latest, with what they came from.
  float visible_level_ = 0;

  std::vector<std::uint8_t> nodes_;
  Indices carriers_;
  Indices places_;  // Of each carrier among them.
  std::vector<ExactLoad> totals_;

  std::vector<Block> rows_;
  unsigned ways_log_;
  std::vector<Cached> cache_;  // For each kind of empty pool, and then for the pools with carriers.
  std::vector<Cached> current_;  // For each pool.
  std::uint32_t curves_version_ = 0;
  std::vector<Curve> curves_;
  std::vector<const float*> asked_;
  Row weights_{};
  double work_ = 0;
};

}  // namespace poolsieve::detail::bayes
