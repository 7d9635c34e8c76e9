// Where the chains look for positives. These guesses change how fast they mix, not what they find.
#pragma once

#include <array>
#include <vector>

#include "decoders/bayes/instrument.hpp"
#include "decoders/bayes/lottery.hpp"

namespace poolsieve::detail::bayes {

class Proposals {
 public:
  /// Both arguments must outlive it.
  Proposals(const Plate& plate, const Priors& priors);

  /// The sum of rough probabilities: about the number of samples that are worth a look.
  double suspects() const noexcept { return all_.total(); }

  Index draw_sample(Random& random) const noexcept;
  double chance(Index sample) const noexcept { return hints_[sample].weight / all_.total(); }
  /// The same among the members of a positive pool, which must have one.
  Index draw_member(Index pool, Random& random) const noexcept;
  double chance(Index sample, Index pool) const noexcept {
    return hints_[sample].weight / by_pool_[pool].total();
  }

  double draw_level(Index sample, const Instrument& instrument, Random& random) const noexcept;
  /// The density of `draw_level`. `prior` is the level's prior density.
  double density(Index sample, const Instrument& instrument, double level,
                 double prior) const noexcept;

 private:
  struct Hint {
    float weight;

    std::array<float, 3> anchors;  ///< Levels that would just explain some of its positive pools.
    float faint_share;             ///< How often to draw a level too low to light a pool...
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
  Lottery all_;
  std::vector<Lottery> by_pool_;
};

}  // namespace poolsieve::detail::bayes
