// Uses every public declaration of this release's headers, as a program of that time could.
#include <cmath>
#include <cstdio>
#include <exception>
#include <limits>
#include <memory>
#include <poolsieve/assay.hpp>
#include <poolsieve/baselines.hpp>
#include <poolsieve/bayes.hpp>
#include <poolsieve/classic.hpp>
#include <poolsieve/decoder.hpp>
#include <poolsieve/design.hpp>
#include <poolsieve/designs.hpp>
#include <poolsieve/mask.hpp>
#include <poolsieve/results.hpp>
#include <poolsieve/retests.hpp>
#include <poolsieve/score.hpp>
#include <poolsieve/structured.hpp>
#include <poolsieve/types.hpp>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace {

namespace ps = poolsieve;
using Counts = std::vector<std::uint32_t>;
using Flags = std::vector<std::uint8_t>;

static_assert(std::is_same_v<ps::Indices, std::vector<std::uint32_t>>);
static_assert(std::is_same_v<ps::Index, std::uint32_t>);
static_assert(std::is_same_v<ps::Poll, std::function<void()>>);
static_assert(ps::kMaxSamples >= 20'000'000 && ps::kMaxPools >= 20'000'000 &&
              ps::kMaxMemberships >= 250'000'000);

void check(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

ps::Results plate_with(const ps::Design& design, ps::Index sample) {
  ps::Indices pools;
  design.pools_of(sample, pools);
  Flags outcomes(design.n_pools());
  for (const ps::Index pool : pools) outcomes[pool] = 1;
  return ps::Results::from_binary(outcomes);
}

void masks() {
  ps::Mask mask(70);
  mask.set(3);
  mask.set(69);
  mask.reset(3);
  ps::Mask other;
  other = mask;
  const ps::Mask moved(std::move(other));
  check(moved.size() == 70 && moved.test(69) && moved.any() && moved.count() == 1 &&
            moved.indices() == ps::Indices{69},
        "Mask");
}

void design_class() {
  ps::Design design = ps::Design::from_pools(3, {{0, 1}, {1, 2}});
  for (const ps::Design& same : {design, ps::Design::from_samples(2, {{0}, {0, 1}, {1}}),
                                 ps::Design::from_memberships(3, 2, {0, 0, 1, 1}, {0, 1, 1, 2})}) {
    design = same;
    ps::Indices members;
    design.samples_of(1, members);
    ps::Mask first(2);
    first.set(0);
    check(design.n_samples() == 3 && design.n_pools() == 2 && design.n_memberships() == 4 &&
              design.pool_sizes() == Counts{2, 2} && design.weights() == Counts{1, 2, 1} &&
              members == ps::Indices{1, 2} && design.count_pools(first) == Counts{1, 1, 0} &&
              design.count_pools(first, {2, 0}) == Counts{0, 1},
          "Design");
  }
  const std::vector<std::string> kernels = ps::kernels();
  check(!ps::kernel().empty() && kernels.back() == "portable" && *ps::version() != '\0', "kernels");
}

void designs(const ps::Poll& poll) {
  namespace made = ps::designs;
  check(made::bernoulli(10, 4, 1.0, 7).n_memberships() == 40, "bernoulli");
  check(made::constant_weight(10, 5, 2, 7).n_memberships() == 20, "constant_weight");
  check(made::largest_overlap(made::balanced(10, 5, 2, 7)) == 1, "balanced");
  check(made::largest_overlap(made::balanced(10, 5, 2, 7, poll), poll) == 1, "balanced, polled");
  check(made::reed_solomon(25, 15, 3).n_pools() == 15, "reed_solomon");
  check(made::array(12, 3, 4).n_pools() == 7, "array");
  check(made::hypercube(27, 3, 3).n_pools() == 9, "hypercube");
  check(made::indistinguishable(made::dorfman(4, 2)) == std::vector<ps::Indices>{{0, 1}, {2, 3}},
        "dorfman");
}

void results() {
  const auto binary = ps::Results::from_binary({1, 0, 0}, {0, 0, 1});
  check(binary.n_pools() == 3 && binary.positive().test(0) && binary.negative().test(1) &&
            binary.missing().test(2) && binary.ct().empty() && !binary.cutoff(),
        "from_binary");
  const auto ct = ps::Results::from_ct({30, 39, 20}, 38, {0, 0, 1});
  check(ct.ct()[0] == 30 && std::isnan(ct.ct()[1]) && ct.cutoff() == 38.0 && ct.missing().test(2) &&
            ps::Results::from_ct({30, 39}).positive().count() == 2,
        "from_ct");
}

class Fixed final : public ps::Decoder {
  ps::Indices find_support(const ps::Design& /*design*/, const ps::Results& /*results*/,
                           const ps::Poll& /*poll*/) const override {
    return {7};
  }
};

class Explaining final : public ps::Decoder {
  ps::Indices find_support(const ps::Design& /*design*/, const ps::Results& /*results*/,
                           const ps::Poll& /*poll*/) const override {
    return {7};
  }
  ps::Decoding find_decoding(const ps::Design& design, const ps::Results& results,
                             const ps::Poll& poll) const override {
    ps::Decoding calls = ps::make_calls(design, results, find_support(design, results, poll));
    calls.warnings.emplace_back("A sentence of my own.");
    return calls;
  }
};

void finds_sample_7(const ps::Design& design, const ps::Decoder& decoder, const char* name) {
  const ps::Results plate = plate_with(design, 7);
  const ps::Indices truth{7};
  const std::vector<ps::Indices> both{truth, truth};
  const ps::Poll poll = [] {};
  check(decoder.decode(design, plate).support == truth &&
            decoder.decode(design, plate, poll).support == truth &&
            decoder.support(design, plate) == truth &&
            decoder.support(design, plate, poll) == truth &&
            ps::decode_batch(design, {plate, plate}, decoder) == both &&
            ps::decode_batch(design, {plate, plate}, decoder, 2, poll) == both,
        name);
}

void decoders(const ps::Design& design) {
  const std::unique_ptr<ps::ScoringDecoder> scoring = std::make_unique<ps::Score>(1);
  finds_sample_7(design, *scoring, "Score");
  finds_sample_7(design, ps::Score(1, 2, 5), "Score(k, a, b)");
  finds_sample_7(design, ps::MaxGap(), "MaxGap");
  finds_sample_7(design, ps::MaxGap(3, 1, 10), "MaxGap(max_k, a, b)");
  finds_sample_7(design, ps::HeuristicMaxGap(1), "HeuristicMaxGap");
  finds_sample_7(design, ps::HeuristicMaxGap(3, 1, 10, 0.5, 1), "HeuristicMaxGap(...)");
  finds_sample_7(design, ps::Comp(), "Comp");
  finds_sample_7(design, ps::Comp(1), "Comp(k)");
  finds_sample_7(design, ps::Dd(), "Dd");
  finds_sample_7(design, ps::Dd(1), "Dd(k)");
  finds_sample_7(design, ps::Scomp(), "Scomp");
  finds_sample_7(design, ps::Scomp(1), "Scomp(k)");
  finds_sample_7(design, ps::NoisyComp(), "NoisyComp");
  finds_sample_7(design, ps::NoisyComp(0.1), "NoisyComp(alpha)");
  finds_sample_7(design, ps::NoisyDd(), "NoisyDd");
  finds_sample_7(design, ps::NoisyDd(0.1, 0.2), "NoisyDd(alpha, beta)");
  finds_sample_7(design, ps::Bayes(), "Bayes");
  Fixed fixed;
  fixed = Fixed(fixed);
  finds_sample_7(design, fixed, "a decoder of one's own");
  check(
      Explaining().decode(design, plate_with(design, 7)).warnings.back() == "A sentence of my own.",
      "a warning of one's own");

  const ps::Decoding listed{{1}, {2}, {3}, {4}, {5.0}, {0.5}, {7.0}, {"8"}, 9.0, {10}};
  check(listed.support[0] == 1 && listed.positive[0] == 2 && listed.retest[0] == 3 &&
            listed.unexplained_pools[0] == 4 && listed.scores[0] == 5 &&
            listed.probabilities[0] == 0.5 && listed.loads[0] == 7 && listed.warnings[0] == "8" &&
            listed.expected_missed == 9.0 && listed.overturned[0] == 10,
        "the order of Decoding's fields");
}

void bayes_and_retests(const ps::Design& design, const ps::Poll& poll) {
  const ps::Assay assay{50, 6, 2, 0.02, 0.2, 0.001, 0.002, 37, 3.4, 0.4};
  assay.validate();
  check(assay.lod == 50 && assay.load_mean == 6 && assay.load_sd == 2 && assay.volume_sd == 0.02 &&
            assay.volume_max == 0.2 && assay.false_positive == 0.001 &&
            assay.false_negative == 0.002 && assay.ct_at_lod == 37 && assay.ct_slope == 3.4 &&
            assay.ct_sd == 0.4 && ps::Assay{}.lod == 100,
        "the order of Assay's fields");
  const ps::BayesOptions options{assay, {0.02}, 3, 0.9, 0.1};
  check(options.assay && options.prevalence[0] == 0.02 && options.seed == 3 &&
            options.positive_threshold == 0.9 && options.retest_threshold == 0.1,
        "the order of BayesOptions' fields");

  const ps::Results plate = plate_with(design, 7);
  const ps::Bayes bayes(options);
  const std::vector<ps::Retest> retests{{7, true, 25.0}, {8, false}};
  check(retests[0].sample == 7 && retests[0].positive && retests[0].ct == 25.0, "Retest");
  const ps::Decoding calls = bayes.decode_with_retests(design, plate, retests);
  check(calls.positive == ps::Indices{7} && calls.probabilities[7] > 0.9 && calls.expected_missed &&
            bayes.decode_with_retests(design, plate, retests, poll).positive == calls.positive,
        "decode_with_retests");
  const ps::Decoding first = ps::make_calls(design, plate, {7});
  check(ps::apply_retests(design, plate, first, {{7, false}}).overturned == ps::Indices{7},
        "apply_retests");
}

void baselines() {
  const auto bins = ps::SaffronScheme::within(16, 48, 1, 5);
  const auto pairs = ps::SaffronScheme::within(16, 96, 1, 5, 2, false);
  const ps::SaffronScheme listed{16, bins.bins, bins.weight, true, 5};
  check(listed.samples == 16 && listed.seed == 5 && !pairs.singleton_only, "SaffronScheme");
  finds_sample_7(ps::designs::saffron(bins), ps::Saffron(listed), "Saffron");
  finds_sample_7(ps::designs::saffron(pairs), ps::Saffron(pairs), "Saffron, for pairs");

  for (const auto& tree :
       {ps::SplittingScheme::noiseless(16, 96, 2, 5),
        ps::SplittingScheme::noiseless(16, 96, 2, 5, 8), ps::SplittingScheme::noisy(16, 960, 2, 5),
        ps::SplittingScheme::noisy(16, 960, 2, 5, 3, 2, 4)}) {
    const ps::SplittingScheme same{tree.samples,     tree.k,       tree.node_pools, tree.leaf_pools,
                                   tree.leaf_labels, tree.repeats, tree.lookahead,  tree.seed};
    finds_sample_7(ps::designs::splitting(tree), ps::Splitting(same), "Splitting");
  }
}

bool bad_input_throws_invalid_argument() {
  try {
    ps::Results::from_ct({std::numeric_limits<double>::infinity()});
  } catch (const std::invalid_argument&) {
    return true;
  }
  return false;
}

}  // namespace

int main() try {
  const ps::Poll poll = [] {};
  const ps::Design design = ps::designs::reed_solomon(25, 20, 4);
  masks();
  design_class();
  designs(poll);
  results();
  decoders(design);
  bayes_and_retests(design, poll);
  baselines();
  check(bad_input_throws_invalid_argument(), "errors");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "broken: %s\n", error.what());
  return 1;
}
