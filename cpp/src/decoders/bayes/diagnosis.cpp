#include "decoders/bayes/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "findings.hpp"

namespace poolsieve::detail::bayes {
namespace {

// What a sound plate may show, on top of the assay's stated rates.
constexpr double kUsualStrays = 0.01;
constexpr double kUsualDropouts = 0.02;
constexpr double kUsualNoise = 1.25;
constexpr double kUsualBackground = 2;  // Cycles before the Ct at the LOD.
// Surprises that a sound plate reaches about once in 30 and once in 1000 times, at those rates.
constexpr double kSuspicious = 2;
constexpr double kDamning = 5;

/// Chernoff's bound on -log(the chance of a Poisson count of at least `seen`).
double surprise(double seen, double expected) noexcept {
  return seen <= expected ? 0 : seen * std::log(seen / expected) - seen + expected;
}

void report(Diagnosis& diagnosis, const char* name, bool stop, std::vector<double> figures) {
  diagnosis.findings.push_back({name,
                                stop ? Severity::kStop : Severity::kCheck,
                                {},
                                {},
                                {},
                                stop,
                                stop && diagnosis.no_negatives,
                                std::move(figures)});
}

double expected_positives(const Posterior& posterior) noexcept {
  return std::accumulate(posterior.visible.begin(), posterior.visible.end(), 0.0);
}

/// How many samples a best guess gets wrong. Twins are ambiguous by design, and count as one.
double expected_errors(const Plate& plate, const Posterior& posterior) {
  std::vector<double> chances = posterior.visible;
  for (const Indices& group : posterior.twins) {
    for (std::size_t at = 1; at < group.size(); ++at) {
      chances[group[0]] += std::exchange(chances[group[at]], 0);
    }
  }
  double wrong = 0;
  for (Index sample = 0; sample < chances.size(); ++sample) {
    if (plate.positive_pools_of(sample).empty()) continue;
    wrong += std::max(0.0, std::min(chances[sample], 1 - chances[sample]));
  }
  return wrong;
}

/// The empty wells that seem to have amplified.
struct Background {
  std::size_t wells = 0;  ///< 0 if there are too few to speak of.
  double earliest = 0;
  double middle = 0;
  bool prevails = false;  ///< They outnumber the negative wells.
};

Background background_of(const Plate& plate, const Posterior& posterior) {
  const double late = posterior.faults.late;
  if (late < 3) return {};
  const auto& cts = plate.sorted_cts();
  const auto wells = std::min(static_cast<std::size_t>(std::lround(late)), cts.size());
  return {wells, cts[cts.size() - wells], cts[cts.size() - 1 - wells / 2],
          late >= static_cast<double>(plate.wells() - plate.positive_wells())};
}

void report_background(const Priors& priors, const Background& background, Diagnosis& diagnosis) {
  diagnosis.no_positives = true;
  diagnosis.no_negatives = background.middle < priors.assay().ct_at_lod - 8;
  report(diagnosis, diagnosis.no_negatives ? code::kNoNegativePool : code::kLateBackground, true,
         {background.middle, std::floor((background.earliest - 0.2) * 2) / 2});
}

void check_load(const Plate& plate, const Priors& priors, const Posterior& posterior,
                const Background& background, Diagnosis& diagnosis) {
  const std::size_t negative = plate.wells() - plate.positive_wells();
  const double errors = expected_errors(plate, posterior);
  const double positives = expected_positives(posterior);
  const bool unresolved = errors > 1.5 && errors > 0.2 * positives;
  // Here the chains can all settle on one of many explanations, and agree by chance.
  diagnosis.no_positives = plate.wells_have_ct() && errors > 4 && errors > 0.3 * positives;
  if (background.prevails && !unresolved) {
    report_background(priors, background, diagnosis);
  } else if (negative == 0 && plate.wells() > 1) {
    diagnosis.overloaded = true;
    report(diagnosis, code::kNoNegativePool, diagnosis.no_positives, {});
  } else if (unresolved) {
    diagnosis.overloaded = true;
    report(diagnosis, code::kTooManyPositives, diagnosis.no_positives, {positives});
  }
}

void check_fit(const Plate& plate, const Priors& priors, const Posterior& posterior,
               const Background& background, Diagnosis& diagnosis) {
  const Assay& assay = priors.assay();
  const Faults& faults = posterior.faults;
  const double lit = static_cast<double>(plate.positive_wells()) - faults.stray - faults.late;
  const double empty = static_cast<double>(plate.wells()) - lit;
  const double usual = (kUsualStrays + (plate.wells_have_ct() ? 0 : assay.false_positive)) * empty +
                       (kUsualDropouts + assay.false_negative) * (lit + faults.dropout) + 0.05;
  const double wrong = faults.stray + faults.dropout;
  const double excess = wrong - usual;
  // Many samples, or much noise, can explain almost any plate: beside them, fewer faults count.
  const bool noisy = plate.wells_have_ct() && posterior.noise > std::max(0.8, 1.3 * assay.ct_sd);
  const double bar = diagnosis.overloaded || noisy ? kSuspicious / 2 : kSuspicious;
  // The pools of a misplaced positive share a Ct, and so can pass for a patch of background.
  const bool patchy = background.wells != 0 && !background.prevails;
  // A sample can complete most of its pools by chance, when those are few beside the faults.
  const bool outweighed =
      (patchy && faults.stray + faults.late > lit) || (faults.stray > 0.5 && wrong > lit / 2);
  const char* name = code::kBadFit;
  double figure = wrong;
  bool grave = true;
  if (wrong > 2.3 && surprise(wrong, usual) > bar) {
    grave = excess > lit / 20;
    if (surprise(wrong, usual) > kDamning && excess > lit / 4) diagnosis.no_negatives = true;
  } else if (noisy && posterior.noise > kUsualNoise) {
    name = code::kCtScatter;
    figure = posterior.noise;
  } else if (faults.dropout <= 0.5 || !outweighed) {
    if (!patchy || background.middle >= assay.ct_at_lod - kUsualBackground) return;
    name = code::kEarlyBackground;
    figure = background.middle;
    grave = faults.late > lit;
  }
  diagnosis.no_positives = diagnosis.no_positives || grave;
  report(diagnosis, name, grave, {figure});
}

}  // namespace

Diagnosis diagnose(const Plate& plate, const Priors& priors, const Posterior& posterior) {
  Diagnosis diagnosis;
  const Background background = background_of(plate, posterior);
  check_load(plate, priors, posterior, background, diagnosis);
  check_fit(plate, priors, posterior, background, diagnosis);
  Finding unread{code::kNoReadablePool};
  for (Index sample = 0; sample < plate.n_samples(); ++sample) {
    if (plate.pools_of(sample).empty()) unread.samples.push_back(sample);
  }
  if (!unread.samples.empty()) diagnosis.findings.push_back(unread);
  if (!posterior.converged) {
    diagnosis.no_positives = diagnosis.no_positives || diagnosis.overloaded;
    report(diagnosis, code::kNotConverged, diagnosis.no_positives, {});
  }
  return diagnosis;
}

}  // namespace poolsieve::detail::bayes
