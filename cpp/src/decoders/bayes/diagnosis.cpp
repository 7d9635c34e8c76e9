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
constexpr double kUsualNoise = 1.2;
constexpr double kSurprising = 5;  // A chance of exp(-5), under 1%.

/// Chernoff's bound on -log(the chance of a Poisson count of at least `seen`).
double surprise(double seen, double expected) noexcept {
  return seen <= expected ? 0 : seen * std::log(seen / expected) - seen + expected;
}

void warn(Diagnosis& diagnosis, Caution caution, std::string warning) {
  diagnosis.caution = std::max(diagnosis.caution, caution);
  diagnosis.warnings.push_back(std::move(warning));
}

double sum_of(const std::vector<double>& values) noexcept {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// Returns whether the empty wells amplify.
bool check_background(const Plate& plate, const Priors& priors, const Posterior& posterior,
                      Diagnosis& diagnosis) {
  const double late = posterior.faults.late;
  const auto negative = static_cast<double>(plate.wells() - plate.positive_wells());
  if (late < 3 || late < negative) return false;
  const auto& cts = plate.sorted_cts();
  const auto count = std::min(static_cast<std::size_t>(std::lround(late)), cts.size());
  const double middle = cts[cts.size() - 1 - count / 2];
  const double first = cts[cts.size() - count];
  const std::string amplified =
      negative == 0 ? "Every pool has a Ct" : "Most pools that look empty have a Ct";
  if (middle < priors.assay().ct_at_lod - 8) {
    warn(diagnosis, Caution::kVoid,
         text(amplified, ", and those near Ct ", std::lround(middle),
              " are too early to be background. The plate may be contaminated or have too many "
              "positives for this design, so no sample is cleared. If that is background after "
              "all, set a Ct cutoff (--ct-cutoff)."));
  } else {
    warn(diagnosis, Caution::kNone,
         text(amplified, ". The ", count, " late ones, near Ct ", std::round(middle * 10) / 10,
              ", were taken as background, which hides weak positives. Check the negative "
              "controls, and set a Ct cutoff such as ",
              std::floor((first - 0.2) * 2) / 2, " (--ct-cutoff)."));
  }
  return true;
}

void check_fit(const Plate& plate, const Priors& priors, const Posterior& posterior,
               Diagnosis& diagnosis) {
  const Assay& assay = priors.assay();
  const Faults& faults = posterior.faults;
  const auto wells = static_cast<double>(plate.wells());
  const double lit = static_cast<double>(plate.positive_wells()) - faults.stray - faults.late;
  const double stated = plate.wells_have_ct() ? 0 : assay.false_positive * (wells - lit);
  const double usual_strays = kUsualStrays * (wells - lit) + stated + 0.05;
  const double usual_dropouts = (kUsualDropouts + assay.false_negative) * (lit + faults.dropout);
  const double wrong = faults.stray + faults.dropout;
  const double usual = usual_strays + usual_dropouts;
  const std::string finding =
      text("The results fit the design badly: about ", std::lround(faults.stray),
           " positive pools have no explanation, and ", std::lround(faults.dropout),
           " pools that should be positive are negative. Check for a rotated plate, the wrong "
           "design or contamination.");
  if (surprise(wrong, usual) > kSurprising) {
    if (wrong - usual > lit / 3) {
      warn(diagnosis, Caution::kVoid, finding + " Until then, every sample is a retest.");
    } else {
      warn(diagnosis, Caution::kNone, finding);
    }
  } else if (plate.wells_have_ct() && posterior.noise > std::max(kUsualNoise, 1.3 * assay.ct_sd)) {
    warn(diagnosis, Caution::kDoubtful,
         text("The results fit the design badly: the Ct values of a sample's pools differ by an sd "
              "of ",
              std::round(posterior.noise * 10) / 10,
              " cycles or more. Check for a rotated plate or the wrong design. Until then, likely "
              "positives are retests."));
  }
}

void check_load(const Plate& plate, const Posterior& posterior, bool background,
                Diagnosis& diagnosis) {
  // Twins are ambiguous by design, and count as one sample.
  std::vector<double> chances = posterior.visible;
  for (const Indices& group : posterior.twins) {
    for (std::size_t at = 1; at < group.size(); ++at) {
      chances[group[0]] += std::exchange(chances[group[at]], 0);
    }
  }
  double doubt = 0;
  for (Index sample = 0; sample < chances.size(); ++sample) {
    if (plate.positive_pools_of(sample).empty()) continue;
    doubt += std::max(0.0, std::min(chances[sample], 1 - chances[sample]));
  }
  const double positives = sum_of(posterior.visible);
  if (plate.wells() > 1 && plate.positive_wells() == plate.wells() && !background) {
    warn(diagnosis, Caution::kUnresolved,
         text("Every pool is positive, so no sample is cleared: there are too many positives for "
              "this design, or the plate is contaminated.",
              plate.wells_have_ct() ? " If empty wells amplify late, set a Ct cutoff (--ct-cutoff)."
                                    : ""));
  } else if (doubt > 1.5 && doubt > 0.2 * positives) {
    warn(diagnosis, Caution::kUnresolved,
         text("There are too many positives for this design to resolve: about ",
              std::lround(positives),
              ". Do the retests, and use more pools or fewer samples next time."));
  }
}

}  // namespace

Diagnosis diagnose(const Plate& plate, const Priors& priors, const Posterior& posterior) {
  Diagnosis diagnosis;
  const bool background = check_background(plate, priors, posterior, diagnosis);
  check_fit(plate, priors, posterior, diagnosis);
  check_load(plate, posterior, background, diagnosis);
  if (!posterior.converged) {
    warn(diagnosis, Caution::kUnresolved,
         "The decoder has not converged: it found rival explanations and could not weigh them. "
         "The probabilities are rough, and the samples in doubt are retests.");
  }
  return diagnosis;
}

}  // namespace poolsieve::detail::bayes
