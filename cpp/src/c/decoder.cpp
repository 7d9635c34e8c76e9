#include <array>

#include "c/handles.hpp"
#include "poolsieve/baselines.hpp"
#include "poolsieve/bayes.hpp"
#include "poolsieve/classic.hpp"
#include "poolsieve/score.hpp"

using namespace poolsieve;
using namespace poolsieve::c;

namespace {

using AssayNumber = std::pair<double poolsieve_assay::*, double Assay::*>;
constexpr std::array kAssayNumbers{
    AssayNumber{&poolsieve_assay::lod, &Assay::lod},
    AssayNumber{&poolsieve_assay::load_mean, &Assay::load_mean},
    AssayNumber{&poolsieve_assay::load_sd, &Assay::load_sd},
    AssayNumber{&poolsieve_assay::volume_sd, &Assay::volume_sd},
    AssayNumber{&poolsieve_assay::volume_max, &Assay::volume_max},
    AssayNumber{&poolsieve_assay::false_positive, &Assay::false_positive},
    AssayNumber{&poolsieve_assay::false_negative, &Assay::false_negative},
    AssayNumber{&poolsieve_assay::ct_at_lod, &Assay::ct_at_lod},
    AssayNumber{&poolsieve_assay::ct_slope, &Assay::ct_slope},
    AssayNumber{&poolsieve_assay::ct_sd, &Assay::ct_sd}};

std::optional<size_t> unless_zero(size_t value) {
  return value == 0 ? std::nullopt : std::optional(value);
}

template <typename Method, typename... Arguments>
poolsieve_status create_decoder(poolsieve_decoder** decoder, poolsieve_error* error,
                                Arguments... arguments) {
  return create(decoder, error, [&] { return std::make_unique<Method>(arguments...); });
}

template <typename Method, typename Scheme, typename Make>
poolsieve_status create_both(poolsieve_design** design, poolsieve_decoder** decoder,
                             poolsieve_error* error, Design (*design_of)(const Scheme&),
                             const Make& make) {
  Output new_design(design);
  Output new_decoder(decoder);
  return guarded(error, [&] {
    const Scheme scheme = make();
    new_decoder.prepare([&] { return std::make_unique<Method>(scheme); });
    new_design.prepare([&] { return design_of(scheme); });
    new_decoder.deliver();
    new_design.deliver();
  });
}

}  // namespace

Assay poolsieve::c::to_assay(const poolsieve_assay& given) {
  const bool poisson = given.detection == POOLSIEVE_DETECTION_POISSON;
  require(poisson || given.detection == POOLSIEVE_DETECTION_THRESHOLD, "detection",
          "POOLSIEVE_DETECTION_THRESHOLD or POOLSIEVE_DETECTION_POISSON", given.detection);
  Assay assay;
  for (const auto& [theirs, ours] : kAssayNumbers) assay.*ours = given.*theirs;
  assay.detection = poisson ? Detection::kPoisson : Detection::kThreshold;
  return assay;
}

poolsieve_status poolsieve_assay_defaults(poolsieve_assay* assay, poolsieve_error* error) {
  return guarded(error, [&] {
    poolsieve_assay& out = sized("assay", assay);
    const Assay usual;
    for (const auto& [theirs, ours] : kAssayNumbers) out.*theirs = usual.*ours;
    out.detection = POOLSIEVE_DETECTION_THRESHOLD;
  });
}

poolsieve_status poolsieve_bayes_defaults(poolsieve_bayes_options* options,
                                          poolsieve_error* error) {
  return guarded(error, [&] {
    poolsieve_bayes_options& out = sized("options", options);
    const BayesOptions usual;
    out = {out.size, usual.seed, usual.positive_threshold, usual.retest_threshold};
  });
}

poolsieve_status poolsieve_decoder_bayes(const poolsieve_bayes_options* options,
                                         const poolsieve_assay* assay, const double* prevalence,
                                         size_t n_prevalence, poolsieve_decoder** decoder,
                                         poolsieve_error* error) {
  return create(decoder, error, [&] {
    BayesOptions chosen;
    if (options != nullptr) {
      const poolsieve_bayes_options& given = sized("options", options);
      chosen.seed = given.seed;
      chosen.positive_threshold = given.positive_threshold;
      chosen.retest_threshold = given.retest_threshold;
    }
    if (assay != nullptr) chosen.assay = to_assay(sized("assay", assay));
    chosen.prevalence = copied("prevalence", prevalence, n_prevalence, kMaxSamples);
    return std::make_unique<Bayes>(std::move(chosen));
  });
}

poolsieve_status poolsieve_decoder_score(size_t k, double a, double b, poolsieve_decoder** decoder,
                                         poolsieve_error* error) {
  return create_decoder<Score>(decoder, error, k, a, b);
}

poolsieve_status poolsieve_decoder_max_gap(size_t max_k, double a, double b,
                                           poolsieve_decoder** decoder, poolsieve_error* error) {
  return create_decoder<MaxGap>(decoder, error, max_k, a, b);
}

poolsieve_status poolsieve_decoder_heuristic_max_gap(size_t max_k, double a, double b, double alpha,
                                                     double epsilon, poolsieve_decoder** decoder,
                                                     poolsieve_error* error) {
  return create_decoder<HeuristicMaxGap>(decoder, error, max_k, a, b, alpha, epsilon);
}

poolsieve_status poolsieve_decoder_comp(size_t k, poolsieve_decoder** decoder,
                                        poolsieve_error* error) {
  return create_decoder<Comp>(decoder, error, unless_zero(k));
}

poolsieve_status poolsieve_decoder_dd(size_t k, poolsieve_decoder** decoder,
                                      poolsieve_error* error) {
  return create_decoder<Dd>(decoder, error, unless_zero(k));
}

poolsieve_status poolsieve_decoder_scomp(size_t k, poolsieve_decoder** decoder,
                                         poolsieve_error* error) {
  return create_decoder<Scomp>(decoder, error, unless_zero(k));
}

poolsieve_status poolsieve_decoder_noisy_comp(double alpha, poolsieve_decoder** decoder,
                                              poolsieve_error* error) {
  return create_decoder<NoisyComp>(decoder, error, alpha);
}

poolsieve_status poolsieve_decoder_noisy_dd(double alpha, double beta, poolsieve_decoder** decoder,
                                            poolsieve_error* error) {
  return create_decoder<NoisyDd>(decoder, error, alpha, beta);
}

poolsieve_status poolsieve_scheme_saffron(size_t samples, size_t pools, size_t k, size_t weight,
                                          int32_t singleton_only, uint64_t seed,
                                          poolsieve_design** design, poolsieve_decoder** decoder,
                                          poolsieve_error* error) {
  return create_both<Saffron>(design, decoder, error, designs::saffron, [&] {
    return SaffronScheme::within(samples, pools, k, seed, unless_zero(weight), singleton_only != 0);
  });
}

poolsieve_status poolsieve_scheme_splitting(size_t samples, size_t pools, size_t k, size_t rounds,
                                            uint64_t seed, poolsieve_design** design,
                                            poolsieve_decoder** decoder, poolsieve_error* error) {
  return create_both<Splitting>(design, decoder, error, designs::splitting, [&] {
    return SplittingScheme::noiseless(samples, pools, k, seed, unless_zero(rounds));
  });
}

poolsieve_status poolsieve_scheme_noisy_splitting(size_t samples, size_t pools, size_t k,
                                                  size_t repeats, size_t lookahead, size_t batches,
                                                  uint64_t seed, poolsieve_design** design,
                                                  poolsieve_decoder** decoder,
                                                  poolsieve_error* error) {
  return create_both<Splitting>(design, decoder, error, designs::splitting, [&] {
    return SplittingScheme::noisy(samples, pools, k, seed, repeats, lookahead,
                                  unless_zero(batches));
  });
}
