#include "decoders/policy/opinion.hpp"

#include <cmath>
#include <utility>

#include "check.hpp"
#include "decoders/checks/fit.hpp"
#include "decoders/inference/sampler.hpp"
#include "decoders/inference/support.hpp"
#include "decoders/policy/thresholds.hpp"
#include "findings.hpp"
#include "matrix.hpp"

namespace poolsieve::detail::bayes {

Case::Case(const Design& design_in, const Bench& bench_in, const BayesOptions& options_in,
           const Poll& poll_in)
    : design(design_in),
      bench(bench_in),
      options(options_in),
      poll(poll_in),
      geometry(bench.layout, design.n_pools()) {
  if (options.prevalence.size() > 1 && options.prevalence.size() != design.n_samples()) {
    fail("prevalence must be one number, or one for each of the ", design.n_samples(),
         " samples; got ", options.prevalence.size());
  }
  for (const Finding& finding : bench.suspected) {
    if (finding.code != code::kCarryOver) continue;
    splashed.insert(splashed.end(), finding.pools.begin(), finding.pools.end());
  }
}

Opinion consider(const Case& plate_case, const Results& results, const std::vector<Retest>& retests,
                 double effort) {
  const Design& design = plate_case.design;
  const Plate plate(design, results, retests);
  const Priors priors(plate_case.options, plate.has_ct());
  const std::vector<Leak> leaks = possible_leaks(results, plate_case.geometry, plate_case.splashed);
  const Model model(plate, priors, leaks, DesignAccess::matrix(design).kernel());
  Posterior posterior = sample_posterior(model, plate_case.options, effort, plate_case.poll);

  Opinion opinion{{}, {}, {}, {}, posterior.log_evidence};
  Decoding& decoding = opinion.decoding;
  decoding.support = best_guess(plate, posterior);
  opinion.calls = apply_policy(plate, posterior, decoding.support,
                               prevailing_background(plate, posterior), plate_case.options);
  decoding.findings = diagnose(plate, priors, posterior, leaks);
  decoding.expected_missed = posterior.expected_missed;
  decoding.prevalence = posterior.prevalence;
  decoding.probabilities = std::move(posterior.positive);
  if (plate.has_ct()) decoding.loads.resize(design.n_samples());
  for (const Suspect& suspect : posterior.suspects) {
    if (std::isnan(suspect.level) || !plate.has_ct(suspect.sample)) continue;
    decoding.loads[suspect.sample] = priors.assay().lod * std::exp(suspect.level);
  }
  opinion.faults.resize(design.n_pools());
  opinion.late.resize(design.n_pools());
  for (const Band& band : plate.bands()) {
    for (Index pool = band.first; !band.retest && pool < band.last; ++pool) {
      const Faults& faults = posterior.faults[pool];
      opinion.faults[plate.pools()[pool].origin] = faults.stray + faults.dropout + faults.outlier;
      opinion.late[plate.pools()[pool].origin] = faults.late + faults.leak;
    }
  }
  return opinion;
}

}  // namespace poolsieve::detail::bayes
