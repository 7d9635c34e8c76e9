// The model of a whole plate: what is fixed while its unknowns are sampled.
#pragma once

#include <cstddef>
#include <vector>

#include "decoders/model/grid.hpp"
#include "decoders/model/leaks.hpp"
#include "decoders/model/offsets.hpp"

namespace poolsieve::detail::bayes {

/// One for each of `Plate::setups`.
using Instruments = std::vector<Instrument>;

/// No instrument's background is stronger than this level: Ct 31 on the default curve.
inline constexpr float kStrongestBackground = 4.85F;

/// A population on the grid.
struct LevelPrior {
  Population population;
  double below;    ///< The share of positives under the grid.
  Row log_masses;  ///< Of each node, given that the sample is positive.
};

/// The arguments must outlive it.
class Model {
 public:
  Model(const Plate& plate, const Priors& priors, const std::vector<Leak>& leaks,
        const Kernel& kernel);

  const Plate& plate() const noexcept { return plate_; }
  const Priors& priors() const noexcept { return priors_; }
  const Grid& grid() const noexcept { return grid_; }
  const Loops& loops() const noexcept { return loops_; }

  /// Only for a pool with a Ct.
  Measured measured(Index pool) const noexcept {
    return {level_[pool], variance_[pool], leak_[pool], leak_earlier_[pool]};
  }
  /// From `pool` on, and padded.
  Columns columns(Index pool) const noexcept {
    return {&level_[pool], &variance_[pool], &leak_[pool], &leak_earlier_[pool]};
  }
  /// Pools of one kind have the same likelihood, give or take 2% of their size.
  Index kind_of(Index pool) const noexcept { return kinds_[pool]; }
  std::size_t n_kinds() const noexcept { return examples_.size(); }
  Index example_of(Index kind) const noexcept { return examples_[kind]; }

  Instruments instruments(const Parameters& parameters) const;
  void fill(const Population& population, LevelPrior& prior) const noexcept;

  /// The level in a pool from which a sample counts as visible: it amplifies half of the time.
  static float visible_level(const Instrument& instrument) noexcept;
  /// The level alone under which a sample typically lights none of some pools, given the least of
  /// their dilutions and the log of the sum of their shares.
  static double blind_level(const Instrument& instrument, double least, double log_shares) noexcept;
  /// The same for a sample with the usual number and size of pools.
  double blind_level(const Instrument& instrument) const noexcept;

 private:
  Instrument instrument(const Parameters& parameters, const Setup& setup) const noexcept;
  void sort_into_kinds();

  const Plate& plate_;
  const Priors& priors_;
  Loops loops_;
  std::vector<Offset> offsets_;
  std::vector<float> level_;
  Grid grid_;
  std::vector<float> variance_;
  std::vector<float> leak_;
  std::vector<float> leak_earlier_;
  Indices kinds_;
  Indices examples_;
  Row wide_masses_{};
  double log_weight_;
};

}  // namespace poolsieve::detail::bayes
