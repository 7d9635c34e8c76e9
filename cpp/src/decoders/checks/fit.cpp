#include "decoders/checks/fit.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "findings.hpp"

namespace poolsieve::detail::bayes {
namespace {

// What a sound plate may show, on top of the assay's stated rates.
constexpr double kTypicalStrays = 0.01;
constexpr double kTypicalDropouts = 0.02;
constexpr double kTypicalNoise = 1.25;
constexpr double kTypicalBackground = 2;   // Cycles before the Ct at the LOD...
constexpr double kEarliestBackground = 6;  // ...and on any instrument.
constexpr double kUnsettled = 0.15;        // A standard error.

/// Chernoff's bound on -log(the chance of a Poisson count of at least `seen`).
double surprise(double seen, double expected) noexcept {
  return seen <= expected ? 0 : seen * std::log(seen / expected) - seen + expected;
}

Finding finding_of(const char* name, bool positives, bool negatives, std::vector<double> figures) {
  const Severity severity = positives ? Severity::kStop : Severity::kCheck;
  return {name, severity, {}, {}, {}, positives, positives && negatives, std::move(figures)};
}

class FitCheck {
 public:
  FitCheck(const Plate& plate, const Priors& priors, const Posterior& posterior)
      : plate_(plate), priors_(priors), posterior_(posterior) {
    for (Index pool = 0; pool < plate.positive_wells(); ++pool) {
      const Faults& faults = posterior.faults[pool];
      if (faults.late > 0.5) late_.push_back(pool);
      real_ += 1 - faults.stray - faults.late - faults.leak;
    }
    std::sort(late_.begin(), late_.end(), [&](Index a, Index b) { return ct(a) < ct(b); });
  }

  std::vector<Finding> examine(const std::vector<Leak>& leaks) {
    check_load();
    check_fit();
    check_leaks(leaks);
    check_reach();
    return std::move(findings_);
  }

 private:
  double ct(Index pool) const noexcept { return plate_.pools()[pool].ct; }
  bool is_too_early(double ct) const noexcept {
    return ct < priors_.assay().ct_at_lod - kEarliestBackground;
  }
  Indices origins(const Indices& pools) const {
    Indices found;
    for (const Index pool : pools) found.push_back(plate_.pools()[pool].origin);
    std::sort(found.begin(), found.end());
    return found;
  }

  /// How many samples a best guess gets wrong, and how many it names. Doubt that the design was
  /// built to leave does not count: that among twins, or about a sample in a single pool.
  std::pair<double, double> errors_and_positives() const {
    std::vector<double> chances = posterior_.visible();
    for (const Indices& group : posterior_.twins) {
      for (std::size_t at = 1; at < group.size(); ++at) {
        chances[group[0]] += std::exchange(chances[group[at]], 0);
      }
    }
    double errors = 0;
    double positives = 0;
    for (const Suspect& suspect : posterior_.suspects) {
      const double chance = chances[suspect.sample];
      positives += suspect.visible;
      if (plate_.positive_pools_of(suspect.sample).size() < 2) continue;
      if (!plate_.negative_pools_of(suspect.sample).empty()) continue;
      errors += std::max(0.0, std::min(chance, 1 - chance));
    }
    return {errors, positives};
  }

  void check_load() {
    const auto [errors, positives] = errors_and_positives();
    const bool unresolved = errors > 3.5 && errors > 0.3 * positives;
    // Here the chains can all miss the true explanation among the many, and agree by chance.
    const bool hopeless = plate_.wells_have_ct() && errors > 6 && errors > 0.5 * positives;
    const bool prevails = prevailing_background(plate_, posterior_).any();
    Finding finding = finding_of(code::kTooManyPositives, hopeless, false, {positives});
    if (prevails && !unresolved && !is_too_early(ct(late_[late_.size() / 2]))) {
      const double cutoff = std::floor((ct(late_.front()) - 0.2) * 2) / 2;
      finding =
          finding_of(code::kLateBackground, true, false, {ct(late_[late_.size() / 2]), cutoff});
      finding.pools = origins(late_);
      findings_.push_back(std::move(finding));
      is_background_ = true;
      return;
    }
    if (plate_.wells() == plate_.positive_wells() && plate_.wells() > 1) {
      finding = finding_of(code::kNoNegativePool, hopeless || prevails, false, {});
    } else if (!unresolved) {
      return;
    }
    for (const Suspect& suspect : posterior_.suspects) {
      if (plate_.negative_pools_of(suspect.sample).empty())
        finding.samples.push_back(suspect.sample);
    }
    findings_.push_back(std::move(finding));
  }

  void check_fit() {
    const Assay& assay = priors_.assay();
    double wrong = 0;
    for (Index pool = 0; pool < plate_.pools().size(); ++pool) {
      const Faults& faults = posterior_.faults[pool];
      wrong += faults.stray + faults.dropout + (is_too_early(ct(pool)) ? faults.late : 0);
    }
    const double empty = static_cast<double>(plate_.wells()) - real_;
    const double strays = kTypicalStrays + (plate_.wells_have_ct() ? 0 : assay.false_positive);
    const double usual = strays * empty + (kTypicalDropouts + assay.false_negative) * real_ + 0.05;
    const double shock = surprise(wrong, usual);
    const double excess = wrong - usual;
    // A sample can complete most of its pools by chance, when those are few beside the faults.
    const bool outweighed = wrong > 1.5 && shock > 0.7 && wrong > real_ / 2;
    if (outweighed || (wrong > 2.3 && shock > 2)) {
      const bool grave = outweighed || excess > real_ / 8;
      const bool damning = shock > 2 && excess > real_ / 4;
      findings_.push_back(finding_of(code::kBadFit, grave, damning, {wrong}));
    } else if (plate_.wells_have_ct() &&
               posterior_.noise > std::max(kTypicalNoise, 1.3 * assay.ct_sd)) {
      findings_.push_back(finding_of(code::kCtScatter, true, false, {posterior_.noise}));
    } else if (late_.size() >= 3 && !is_background_ &&
               ct(late_[late_.size() / 2]) < assay.ct_at_lod - kTypicalBackground) {
      // The pools of a misplaced positive share a Ct, and so can pass for a patch of background.
      const bool grave = static_cast<double>(late_.size()) > real_;
      findings_.push_back(
          finding_of(code::kEarlyBackground, grave, false, {ct(late_[late_.size() / 2])}));
      findings_.back().pools = origins(late_);
    }
  }

  void check_leaks(const std::vector<Leak>& leaks) {
    std::map<Index, Indices> reached;
    for (Index pool = 0; pool < leaks.size(); ++pool) {
      if (posterior_.faults[pool].leak > 0.02) reached[leaks[pool].source].push_back(pool);
    }
    for (const auto& [source, pools] : reached) {
      double expected = 0;
      for (const Index pool : pools) expected += posterior_.faults[pool].leak;
      if (expected < 0.5 && pools.size() < 2) continue;
      Finding finding{code::kCarryOver, Severity::kCheck, {}, origins(pools)};
      finding.pools.insert(std::lower_bound(finding.pools.begin(), finding.pools.end(), source),
                           source);
      finding.figures = {static_cast<double>(source)};
      findings_.push_back(std::move(finding));
    }
  }

  void check_reach() {
    Finding unread{code::kNoReadablePool};
    for (Index sample = 0; sample < plate_.n_samples(); ++sample) {
      if (plate_.pools_of(sample).empty()) unread.samples.push_back(sample);
    }
    if (!unread.samples.empty()) findings_.push_back(std::move(unread));

    Finding unsettled = finding_of(code::kNotConverged, false, false, {});
    for (const Suspect& suspect : posterior_.suspects) {
      if (suspect.error > kUnsettled) unsettled.samples.push_back(suspect.sample);
    }
    if (!unsettled.samples.empty()) findings_.push_back(std::move(unsettled));
  }

  const Plate& plate_;
  const Priors& priors_;
  const Posterior& posterior_;
  Indices late_;     // The wells that seem to be background, the earliest first.
  double real_ = 0;  // The positive wells that samples explain.
  bool is_background_ = false;
  std::vector<Finding> findings_;
};

}  // namespace

Mask prevailing_background(const Plate& plate, const Posterior& posterior) {
  Mask late(plate.n_positive());
  for (Index pool = 0; pool < plate.positive_wells(); ++pool) {
    if (posterior.faults[pool].late > 0.5) late.set(pool);
  }
  const std::size_t negative = plate.wells() - plate.positive_wells();
  return late.count() >= std::max<std::size_t>(negative, 3) ? late : Mask(plate.n_positive());
}

std::vector<Finding> diagnose(const Plate& plate, const Priors& priors, const Posterior& posterior,
                              const std::vector<Leak>& leaks) {
  return FitCheck(plate, priors, posterior).examine(leaks);
}

}  // namespace poolsieve::detail::bayes
