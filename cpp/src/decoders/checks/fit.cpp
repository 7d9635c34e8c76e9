#include "decoders/checks/fit.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <utility>

#include "decoders/checks/limits.hpp"
#include "findings.hpp"
#include "matrix.hpp"

namespace poolsieve::detail::bayes {
namespace {

using namespace limits;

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
  FitCheck(const Inference& inference, const TestRounds& rounds)
      : inference_(inference),
        plate_(inference.plate),
        posterior_(inference.posterior),
        results_(rounds.back().results),
        is_first_(rounds.size() == 1),
        is_plain_(is_first_ && DesignAccess::matrix(rounds[0].design).shape().max_weight <= 1) {
    for (Index pool = 0; pool < plate_.pools().size(); ++pool) {
      const Pool& own = plate_.pools()[pool];
      if (own.round + 1 != rounds.size() || own.origin == kNoPool) continue;
      if (plate_.setups()[plate_.band_of(pool).setup].kind == Setup::kAlone) continue;
      wells_.push_back(pool);
      if (pool >= plate_.n_positive()) continue;
      const Faults& faults = posterior_.faults[pool];
      if (faults.late > 0.5) late_.push_back(pool);
      explained_ += 1 - faults.stray - faults.late - faults.leak;
    }
    std::sort(late_.begin(), late_.end(), [&](Index a, Index b) { return ct(a) < ct(b); });
  }

  std::vector<Finding> findings() {
    if (wells_.empty()) return {};
    check_crowding();
    if (!is_plain_) check_faults();
    check_leaks();
    check_convergence();
    return std::move(findings_);
  }

 private:
  double ct(Index pool) const noexcept { return plate_.pools()[pool].ct; }
  double late_ct() const noexcept { return ct(late_[late_.size() / 2]); }
  bool is_too_early(double ct) const noexcept {
    return ct < inference_.priors.assay().ct_at_lod - kEarliestBackground;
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

  void report_background() {
    const double cutoff = std::floor((ct(late_.front()) - kCutoffMargin) * 2) / 2;
    const std::vector<double>& controls = results_.negative_controls();
    const auto amplified = std::count_if(controls.begin(), controls.end(),
                                         [](double each) { return !std::isnan(each); });
    findings_.push_back(finding_of(
        code::kLateBackground, true, false,
        {late_ct(), cutoff, static_cast<double>(controls.size()), static_cast<double>(amplified)}));
    findings_.back().pools = origins(late_);
    is_background_ = true;
  }

  void check_crowding() {
    const auto [errors, positives] = errors_and_positives();
    const bool unresolved = errors > kUnresolvedErrors && errors > kUnresolvedShare * positives;
    const bool unreliable = plate_.wells_have_ct() && errors > kUnreliableErrors &&
                            errors > kUnreliableShare * positives;
    const std::size_t negative = results_.negative().count();
    const bool mostly_late = late_.size() >= std::max(negative, kLeastBackground);
    if (mostly_late && !unresolved && !is_too_early(late_ct())) return report_background();

    Finding finding = finding_of(code::kTooManyPositives, unreliable, false, {positives});
    // A later round is made of suspects, so it is no alarm if it leaves many of them open.
    if (is_first_ && negative == 0 && wells_.size() > 1) {
      finding = finding_of(code::kNoNegativePool, unreliable || mostly_late, false, {});
    } else if (is_first_ ? !unresolved : !unreliable) {
      return;
    }
    for (const Suspect& suspect : posterior_.suspects) {
      if (plate_.negative_pools_of(suspect.sample).empty())
        finding.samples.push_back(suspect.sample);
    }
    findings_.push_back(std::move(finding));
  }

  void check_faults() {
    const Assay& assay = inference_.priors.assay();
    const bool cts = !results_.ct().empty();
    double wrong = 0;
    for (const Index pool : wells_) {
      const Faults& faults = posterior_.faults[pool];
      wrong += faults.stray + faults.dropout + (is_too_early(ct(pool)) ? faults.late : 0);
    }
    const double empty = static_cast<double>(wells_.size()) - explained_;
    const double sound = (kSoundStrays + (cts ? 0 : assay.false_positive)) * empty +
                         (kSoundDropouts + assay.false_negative) * explained_ + kSoundFaults;
    const double shock = surprise(wrong, sound);
    const double excess = wrong - sound;
    const bool outweighed = wrong > kFewFaults && shock > kFewFaultsSurprise &&
                            wrong > kFaultsThatOutweigh * explained_;
    if (outweighed || (wrong > kManyFaults && shock > kManyFaultsSurprise)) {
      const bool positives = outweighed || excess > kExcessThatHoldsPositives * explained_;
      const bool all = shock > kManyFaultsSurprise && excess > kExcessThatHoldsAll * explained_;
      findings_.push_back(finding_of(code::kBadFit, positives, all, {wrong}));
    } else if (cts && posterior_.noise > std::max(kSoundNoise, kNoiseMargin * assay.ct_sd)) {
      findings_.push_back(finding_of(code::kCtScatter, true, false, {posterior_.noise}));
    } else if (late_.size() >= kLeastBackground && !is_background_ &&
               late_ct() < assay.ct_at_lod - kTypicalBackground) {
      // The pools of a misplaced positive share a Ct, and so can pass for a patch of background.
      const bool positives = static_cast<double>(late_.size()) > explained_;
      findings_.push_back(finding_of(code::kEarlyBackground, positives, false, {late_ct()}));
      findings_.back().pools = origins(late_);
    }
  }

  void check_leaks() {
    std::map<Index, Indices> reached;
    for (const Index pool : wells_) {
      if (posterior_.faults[pool].leak <= kPossibleLeak) continue;
      reached[inference_.leaks[pool].source].push_back(pool);
    }
    for (const auto& [source, pools] : reached) {
      if (pools.size() < 2 && posterior_.faults[pools[0]].leak < 0.5) continue;
      Finding finding{code::kCarryOver, Severity::kCheck, {}, origins(pools)};
      finding.pools.insert(std::lower_bound(finding.pools.begin(), finding.pools.end(), source),
                           source);
      finding.figures = {static_cast<double>(source)};
      findings_.push_back(std::move(finding));
    }
  }

  void check_convergence() {
    Finding unsettled{code::kNotConverged};
    for (const Suspect& suspect : posterior_.suspects) {
      if (suspect.error > kUnsettled) unsettled.samples.push_back(suspect.sample);
    }
    if (!unsettled.samples.empty()) findings_.push_back(std::move(unsettled));
  }

  const Inference& inference_;
  const Plate& plate_;
  const Posterior& posterior_;
  const Results& results_;
  bool is_first_;
  bool is_plain_;         // Any readings fit plain pools, so their faults only repeat the priors.
  Indices wells_;         // The round's pools, without its tests of single samples.
  Indices late_;          // Those that seem to be background, the earliest first.
  double explained_ = 0;  // The positive ones that samples explain.
  bool is_background_ = false;
  std::vector<Finding> findings_;
};

/// The likeliest turning is a stop if one or another is more likely than not.
std::vector<Finding> name_mishaps(const std::vector<Mishap>& mishaps) {
  double turned = 0;
  for (const Mishap& mishap : mishaps) turned += mishap.reading.is_turning() ? mishap.chance : 0;
  std::vector<Finding> findings;
  for (const Mishap& mishap : mishaps) {
    const auto same = [&](const Finding& each) { return mishap.reading.is_named_by(each); };
    if (std::any_of(findings.begin(), findings.end(), same)) continue;
    const bool stop = mishap.reading.is_turning() && std::exchange(turned, 0) > 0.5;
    findings.push_back(finding_of(mishap.reading.code, stop, stop, {}));
    findings.back().pools = mishap.reading.pools;
  }
  return findings;
}

bool is_on_fit(const Finding& finding) {
  return finding.code == code::kBadFit || finding.code == code::kCtScatter ||
         finding.code == code::kEarlyBackground;
}

}  // namespace

std::vector<Finding> check_round(const TestRounds& rounds, const Inference& as_read,
                                 const std::vector<Mishap>& mishaps) {
  std::vector<Finding> findings = name_mishaps(mishaps);
  const bool is_turned = !findings.empty() && findings.front().severity == Severity::kStop;
  const std::vector<Finding> own = FitCheck(as_read, rounds).findings();
  double total = 0;
  for (const Mishap& mishap : mishaps) total += mishap.chance;
  // A fit is bad only if it is so under the likeliest reading.
  const std::vector<Finding> likeliest =
      total > 0.5 ? FitCheck(mishaps.front().inference, rounds).findings() : own;
  std::copy_if(likeliest.begin(), likeliest.end(), std::back_inserter(findings), is_on_fit);
  // What else is wrong with a turned plate as it was read follows from its being turned.
  if (!is_turned)
    std::remove_copy_if(own.begin(), own.end(), std::back_inserter(findings), is_on_fit);
  for (Finding& finding : findings) finding.round = static_cast<Index>(rounds.size() - 1);
  return findings;
}

}  // namespace poolsieve::detail::bayes
