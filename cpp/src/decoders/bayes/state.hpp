// One possible truth about a plate, and the odds of changing one sample in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "decoders/bayes/candidates.hpp"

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
  void set(const Parameters& parameters, const Instruments& instruments) noexcept;
  void set(const LevelPrior& levels) noexcept;

  Index node(Index candidate) const noexcept { return nodes_[candidate]; }
  const Indices& carriers() const noexcept { return carriers_; }
  bool is_visible(Index candidate) const noexcept;
  /// The sum of the loads in a pool, before dilution.
  float total(Index pool) const noexcept { return totals_[pool]; }
  void set_node(Index candidate, Index node);

  /// For a sample that is not a carrier now. The positive pools count to the power `heed`. Odds
  /// whose log is well under `least` are not worked out.
  Odds odds(const Candidate& sample, float heed, float least);
  /// Of the nodes, from the last call of `odds`.
  const Row& weights() const noexcept { return weights_; }
  /// A pool's log likelihood with one more sample at each node. Valid until the next call.
  const float* row(Index pool) {
    const std::size_t at = cached_row(pool).at;
    return rows_[at].data();
  }

  /// The most that one more sample could add to a pool's log likelihood.
  float gain(Index pool) { return cached_row(pool).gain; }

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
    float gain = 0;         // The most that one more sample could add to the log likelihood.
    std::uint64_t key = 0;  // The version of the instruments, and the pool's total.
  };
  struct Link {
    Index candidate;
    Index next;
  };

  const Cached& cached_row(Index pool) {
    const auto total = same_bits<std::uint32_t>(totals_[pool]);
    // A pool's total keeps coming back to a few values, so a small plate keeps a row for each.
    const std::uint64_t hash = total * 0x9e3779b1U;
    const std::size_t held = (pool << ways_log_) + (hash >> (32U - ways_log_));
    Cached& cached = cache_[total == 0 ? model_->kind_of(pool) : model_->n_kinds() + held];
    const std::uint64_t key = std::uint64_t{version_} << 32U | total;
    if (cached.key != key) fill_row(pool, key, cached);
    return cached;
  }
  void fill_row(Index pool, std::uint64_t key, Cached& cached);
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
  std::vector<float> totals_;
  Indices first_link_;  // Each pool's carriers, as a linked list.
  std::vector<Link> links_;
  Index free_link_ = kNoPool;

  std::vector<Block> rows_;
  unsigned ways_log_;
  std::vector<Cached> cache_;  // For each kind of empty pool, and then for the pools with carriers.
  std::vector<std::pair<std::uint32_t, Curve>> curves_;
  std::vector<const float*> asked_;
  Row weights_{};
  double work_ = 0;
};

}  // namespace poolsieve::detail::bayes
