// Where the chains look for positives. These guesses change how fast they mix, not what they find.
#pragma once

#include <array>
#include <vector>

#include "decoders/bayes/instrument.hpp"

namespace poolsieve::detail::bayes {

class Proposals {
 public:
  /// Both arguments must outlive it.
  Proposals(const Plate& plate, const Priors& priors);

  /// The sum of rough probabilities: about the number of samples that are worth a look.
  double suspects() const noexcept { return all_.back(); }

  Index draw_sample(Random& random) const noexcept;
  double chance(Index sample) const noexcept { return hints_[sample].weight / all_.back(); }
  /// The same among the members of a positive pool, which must have one.
  Index draw_member(Index pool, Random& random) const noexcept;
  double chance(Index sample, Index pool) const noexcept {
    return hints_[sample].weight / by_pool_[pool].back();
  }

  double draw_level(Index sample, const Instrument& instrument, Random& random) const noexcept;
  /// The density of `draw_level`. `prior` is the level's prior density.
  double density(Index sample, const Instrument& instrument, double level,
                 double prior) const noexcept;

 private:
  struct Hint {
    float weight;
    float floor;                   ///< The level under which it lights no pool.
    std::array<float, 3> anchors;  ///< Levels that would just explain some of its positive pools.
    float faint_share;             ///< How often to draw a level under the floor...
    float anchor_share;            ///< ...and near an anchor. The rest come from the prior.
    bool from_ct;
  };
  struct Kernel {
    double shift, width;
  };

  Hint hint_for(Index sample, std::vector<double>& scratch) const;
  Kernel kernel(const Hint& hint, const Instrument& instrument) const noexcept;

  const Plate& plate_;
  const Priors& priors_;
  std::vector<Hint> hints_;
  std::vector<double> all_;                   // Running sums of the weights...
  std::vector<std::vector<double>> by_pool_;  // ...and of those in each positive pool.
};

}  // namespace poolsieve::detail::bayes
