// The evidence, laid out for inference: the readable pools of all rounds, with retests as pools of
// one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "decoders/model/inhibition.hpp"
#include "poolsieve/assay.hpp"

namespace poolsieve::detail::bayes {

/// A view of part of an index list.
struct Range {
  const Index* first;
  const Index* last;

  const Index* begin() const noexcept { return first; }
  const Index* end() const noexcept { return last; }
  std::uint32_t size() const noexcept { return static_cast<std::uint32_t>(last - first); }
  bool empty() const noexcept { return first == last; }
  Index operator[](std::size_t at) const noexcept { return first[at]; }
};

enum class Reading : std::uint8_t { kCt, kPositive, kNegative };

struct Pool {
  float dilution;  ///< The natural log of its size, and more if it was inhibited.
  float share;     ///< exp(-dilution).
  double ct;       ///< NaN unless with Reading::kCt.
  float variance;  ///< Of its level, from the doubt about its inhibition.
  Index round;
  Index origin;  ///< Its number in its round, or kNoPool for a negative control.
  Index plate;   ///< Counted on through the rounds.
};

/// How some pools were tested. Each has an `Instrument`.
struct Setup {
  enum Kind : std::uint8_t { kFirstRound, kLaterRound, kAlone };
  Kind kind;
  bool has_ct;
  std::optional<double> cutoff;

  bool operator==(const Setup& other) const noexcept {
    return kind == other.kind && has_ct == other.has_ct && cutoff == other.cutoff;
  }
};

/// A run of pools that were read alike.
struct Band {
  Index first;
  Index last;
  Reading reading;
  Index setup;
};

/// Pools are renumbered: the positive ones round by round, and then the negative ones. Missing
/// pools are left out. The *wells* are the first round's pools and negative controls.
class Plate {
 public:
  Plate(const TestRounds& rounds, const Assay& assay);

  std::size_t n_plates() const noexcept { return n_plates_; }
  /// The wells' comes first.
  const std::vector<Setup>& setups() const noexcept { return setups_; }
  std::size_t n_samples() const noexcept { return negatives_start_.size(); }
  /// The readable pools of a sample on average, or 1 if that is more.
  double weight() const noexcept {
    return std::max(1.0, static_cast<double>(pools_of_.size()) / static_cast<double>(n_samples()));
  }
  const std::vector<Pool>& pools() const noexcept { return pools_; }
  /// `Pool::share` again, in a table that the cache can hold while all samples are visited.
  const std::vector<float>& shares() const noexcept { return shares_; }
  const std::vector<Band>& bands() const noexcept { return bands_; }
  const Band& band_of(Index pool) const noexcept;
  /// The pools numbered below this are the positive ones, retests included.
  Index n_positive() const noexcept { return static_cast<Index>(members_.size()); }
  std::size_t positive_wells() const noexcept { return positive_wells_; }
  std::size_t wells() const noexcept { return wells_; }

  Range pools_of(Index sample) const noexcept { return span(start_[sample], start_[sample + 1]); }
  Range positive_pools_of(Index sample) const noexcept {
    return span(start_[sample], negatives_start_[sample]);
  }
  Range negative_pools_of(Index sample) const noexcept {
    return span(negatives_start_[sample], start_[sample + 1]);
  }
  /// Only for a positive pool.
  const Indices& members(Index pool) const noexcept { return members_[pool]; }
  /// Whether any of its pools has a Ct.
  bool has_ct(Index sample) const noexcept;
  /// The least dilution among the pools, or infinity if there are none.
  float least_dilution(Range pools) const noexcept;
  /// The mean over the wells.
  double typical_dilution() const noexcept { return typical_dilution_; }

  /// Whether the wells, or any reading at all, came as Ct values.
  bool wells_have_ct() const noexcept { return setups_.front().has_ct; }
  bool has_ct() const noexcept { return has_ct_; }
  const Indices& with_ct() const noexcept { return with_ct_; }

  /// The groups of two or more of these samples that share a positive pool and all other pools.
  std::vector<Indices> twins(const Indices& samples) const;

 private:
  Range span(std::size_t from, std::size_t to) const noexcept {
    return {pools_of_.data() + from, pools_of_.data() + to};
  }
  /// A round while it is taken in.
  struct Source {
    const TestRound* round;
    Index number;
    Index first_plate;
    std::vector<Delay> delays;
    Indices numbers;  // Here, of each of its pools.
  };

  void add_pools(Source& source, bool positive, const Assay& assay);
  Index add_pool(const Pool& pool, Reading reading, Setup setup);
  void index_samples(const std::vector<Source>& sources);

  std::vector<Pool> pools_;
  std::vector<float> shares_;
  std::vector<Band> bands_;
  std::vector<Indices> members_;
  Indices start_;
  Indices negatives_start_;
  Indices pools_of_;
  std::vector<Setup> setups_;
  Indices with_ct_;
  std::size_t n_plates_ = 0;
  std::size_t positive_wells_ = 0;
  std::size_t wells_ = 0;
  double typical_dilution_ = 0;
  bool has_ct_ = false;
};

}  // namespace poolsieve::detail::bayes
