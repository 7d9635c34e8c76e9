#include "decoders/bayes/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "check.hpp"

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

double tenths(double value) noexcept { return std::round(value * 10) / 10; }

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

void report_background(const Plate& plate, const Priors& priors, const Background& background,
                       Diagnosis& diagnosis) {
  const double middle = background.middle;
  const char* const finding = plate.sorted_cts().size() == plate.wells()
                                  ? "Every pool has a Ct"
                                  : "Most pools that look empty have a Ct";
  diagnosis.no_positives = true;
  if (middle < priors.assay().ct_at_lod - 8) {
    diagnosis.no_negatives = true;
    diagnosis.warnings.push_back(
        text(finding, ", and those near Ct ", tenths(middle),
             " are too early for background. The plate may be contaminated or have too many "
             "positives for this design, so every sample is a retest. If it is background after "
             "all, set a Ct cutoff (--ct-cutoff)."));
    return;
  }
  diagnosis.warnings.push_back(
      text(finding, ". The ", background.wells, " late ones, near Ct ", tenths(middle),
           ", were taken as background, which hides weak positives. Check the negative controls, "
           "and set a Ct cutoff such as ",
           std::floor((background.earliest - 0.2) * 2) / 2,
           " (--ct-cutoff). Until then, likely positives are retests."));
}

void check_load(const Plate& plate, const Priors& priors, const Posterior& posterior,
                const Background& background, Diagnosis& diagnosis) {
  const std::size_t negative = plate.wells() - plate.positive_wells();
  const double errors = expected_errors(plate, posterior);
  const double positives = expected_positives(posterior);
  const bool unresolved = errors > 1.5 && errors > 0.2 * positives;
  // Here the chains can all settle on one of many explanations, and agree by chance.
  diagnosis.no_positives = plate.wells_have_ct() && errors > 4 && errors > 0.3 * positives;
  const char* const advice =
      plate.wells_have_ct() && (background.prevails || negative == 0)
          ? " If empty wells show a late Ct on this instrument, set a Ct cutoff (--ct-cutoff)."
          : "";
  if (background.prevails && !unresolved) {
    report_background(plate, priors, background, diagnosis);
  } else if (negative == 0 && plate.wells() > 1) {
    diagnosis.overloaded = true;
    diagnosis.warnings.push_back(
        text("Every pool is positive, so no sample is cleared: there are too many positives for "
             "this design, or the plate is contaminated.",
             advice));
  } else if (unresolved) {
    diagnosis.overloaded = true;
    diagnosis.warnings.push_back(
        text("There are too many positives for this design to resolve: about ",
             std::lround(positives), ". Do the retests, and use more pools next time.", advice));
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
  std::string finding;
  bool grave = true;
  if (wrong > 2.3 && surprise(wrong, usual) > bar) {
    finding = text("about ", std::lround(wrong),
                   " pools read otherwise than the likeliest samples would make them");
    grave = excess > lit / 20;
    if (surprise(wrong, usual) > kDamning && excess > lit / 4) diagnosis.no_negatives = true;
  } else if (noisy && posterior.noise > kUsualNoise) {
    finding = text("the Ct values scatter by ", tenths(posterior.noise), " cycles or more");
  } else if (faults.dropout > 0.5 && outweighed) {
    finding = "a likely sample has a negative pool, while other pools are positive without a cause";
  } else if (patchy && background.middle < assay.ct_at_lod - kUsualBackground) {
    finding = text("no sample explains about ", background.wells, " pools near Ct ",
                   tenths(background.middle), ", which is early for background");
    grave = faults.late > lit;
  } else {
    return;
  }
  diagnosis.no_positives = diagnosis.no_positives || grave;
  const char* const meanwhile =
      diagnosis.no_negatives ? " Until then, every sample is a retest."
                             : " Until then, report no negatives; likely positives are retests.";
  diagnosis.warnings.push_back(text(
      "The results fit the design badly: ", finding,
      ". Check for a rotated plate, the wrong design or contamination.", grave ? meanwhile : ""));
}

}  // namespace

Diagnosis diagnose(const Plate& plate, const Priors& priors, const Posterior& posterior) {
  Diagnosis diagnosis;
  const Background background = background_of(plate, posterior);
  check_load(plate, priors, posterior, background, diagnosis);
  check_fit(plate, priors, posterior, background, diagnosis);
  std::size_t unread = 0;
  for (Index sample = 0; sample < plate.n_samples(); ++sample)
    unread += plate.pools_of(sample).empty() ? 1 : 0;
  if (unread != 0)
    diagnosis.warnings.push_back(text(unread, unread == 1 ? " sample is" : " samples are",
                                      " in no readable pool and must be retested."));
  if (!posterior.converged) {
    diagnosis.no_positives = diagnosis.no_positives || diagnosis.overloaded;
    diagnosis.warnings.push_back(
        text("The decoder has not converged: it found rival explanations and could not weigh them. "
             "The probabilities are rough, and ",
             diagnosis.no_positives ? "even likely positives" : "the samples in doubt",
             " are retests."));
  }
  return diagnosis;
}

}  // namespace poolsieve::detail::bayes
