#include <algorithm>
#include <limits>

#include "c/handles.hpp"
#include "poolsieve/bayes.hpp"

using namespace poolsieve;
using namespace poolsieve::c;

namespace {

constexpr double kAbsent = std::numeric_limits<double>::quiet_NaN();

std::function<std::string(Index)> namer(const char* things, const std::vector<std::string>& names,
                                        size_t count) {
  if (names.empty()) return {};
  if (names.size() != count) {
    fail("the bench must have a name for each of the ", count, " ", things, ", got ", names.size());
  }
  return [&names](Index index) { return names.at(index); };
}

const Finding& finding_at(const poolsieve_decoding* decoding, size_t index) {
  const std::vector<Finding>& findings = held(decoding).decoding.findings;
  if (index >= findings.size()) fail("index must be under ", findings.size(), ", got ", index);
  return findings[index];
}

}  // namespace

poolsieve_status poolsieve_decode(const poolsieve_design* design, const poolsieve_results* results,
                                  const poolsieve_decoder* decoder, const poolsieve_bench* bench,
                                  poolsieve_decoding** decoding, poolsieve_error* error) {
  return create(decoding, error, [&] {
    const Bayes by_default;
    const NamedBench empty;
    const Design& matrix = held(design);
    const Decoder& method = decoder == nullptr ? by_default : *held(decoder);
    const NamedBench& known = bench == nullptr ? empty : held(bench);
    const auto samples = namer("samples", known.sample_names, matrix.n_samples());
    std::vector<Names> names{{namer("pools", known.pool_names, matrix.n_pools()), samples}};
    for (size_t at = 0; at < known.bench.rounds.size(); ++at) {
      const size_t pools = known.bench.rounds[at].design.n_pools();
      names.push_back({namer("pools", known.later_pool_names[at], pools), samples});
    }

    Decoding answer = decode_plate(matrix, held(results), method, known.bench);
    for (Finding& finding : answer.findings)
      finding.message = describe(finding, names[finding.round]);
    return SizedDecoding{std::move(answer), matrix.n_samples()};
  });
}

poolsieve_status poolsieve_decoding_calls(const poolsieve_decoding* decoding, int32_t* calls,
                                          size_t samples, poolsieve_error* error) {
  return guarded(error, [&] {
    const auto& [answer, count] = held(decoding);
    check_room("calls", calls, samples, count);
    for (size_t sample = 0; sample < count; ++sample) {
      calls[sample] = answer.negative.test(sample) ? POOLSIEVE_NEGATIVE : POOLSIEVE_RETEST;
    }
    for (const Index sample : answer.positive) calls[sample] = POOLSIEVE_POSITIVE;
    for (const Index sample : answer.not_tested) calls[sample] = POOLSIEVE_NOT_TESTED;
  });
}

poolsieve_status poolsieve_decoding_values(const poolsieve_decoding* decoding, int32_t which,
                                           double* values, size_t samples, poolsieve_error* error) {
  return guarded(error, [&] {
    const auto& [answer, count] = held(decoding);
    require(which >= POOLSIEVE_PROBABILITIES && which <= POOLSIEVE_MEASURED_CT, "which",
            "POOLSIEVE_PROBABILITIES, POOLSIEVE_LOADS, POOLSIEVE_SCORES or POOLSIEVE_MEASURED_CT",
            which);
    check_room("values", values, samples, count);
    const std::vector<double>& known = which == POOLSIEVE_PROBABILITIES ? answer.probabilities
                                       : which == POOLSIEVE_LOADS       ? answer.loads
                                                                        : answer.scores;
    std::fill_n(values, count, kAbsent);
    if (which != POOLSIEVE_MEASURED_CT) {
      std::copy(known.begin(), known.end(), values);
      return;
    }
    for (size_t at = 0; at < answer.tested_alone.size(); ++at) {
      values[answer.tested_alone[at]] = answer.measured_ct[at];
    }
  });
}

poolsieve_status poolsieve_decoding_basis(const poolsieve_decoding* decoding, int32_t* basis,
                                          size_t samples, poolsieve_error* error) {
  return guarded(error, [&] {
    const auto& [answer, count] = held(decoding);
    check_room("basis", basis, samples, count);
    std::fill_n(basis, count, POOLSIEVE_POOLED);
    for (const Index sample : answer.tested_alone) basis[sample] = POOLSIEVE_ALONE;
  });
}

poolsieve_status poolsieve_decoding_summary(const poolsieve_decoding* decoding,
                                            poolsieve_summary* summary, poolsieve_error* error) {
  return guarded(error, [&] {
    const Decoding& answer = held(decoding).decoding;
    poolsieve_summary& out = sized("summary", summary);
    const Prevalence share = answer.prevalence.value_or(Prevalence{kAbsent, kAbsent, kAbsent});
    out.n_findings = answer.findings.size();
    out.prevalence = share.estimate;
    out.prevalence_lower = share.lower;
    out.prevalence_upper = share.upper;
    out.expected_missed = answer.expected_missed.value_or(kAbsent);
    out.support = answer.support.data();
    out.n_support = answer.support.size();
    out.unexplained_pools = answer.unexplained_pools.data();
    out.n_unexplained_pools = answer.unexplained_pools.size();
    out.overturned = answer.overturned.data();
    out.n_overturned = answer.overturned.size();
  });
}

poolsieve_status poolsieve_decoding_finding(const poolsieve_decoding* decoding, size_t index,
                                            poolsieve_finding* finding, poolsieve_error* error) {
  return guarded(error, [&] {
    const Finding& found = finding_at(decoding, index);
    poolsieve_finding& out = sized("finding", finding);
    out.code = found.code.c_str();
    out.message = found.message.c_str();
    out.severity = POOLSIEVE_NOTE + static_cast<int32_t>(found.severity);
    out.holds = 0;
    if (found.severity == Severity::kStop) {
      if (found.holds_positives) out.holds += POOLSIEVE_HOLDS_POSITIVES;
      if (found.holds_negatives) out.holds += POOLSIEVE_HOLDS_NEGATIVES;
    }
    out.pools = found.pools.data();
    out.n_pools = found.pools.size();
    out.samples = found.samples.data();
    out.n_samples = found.samples.size();
  });
}

poolsieve_status poolsieve_decoding_finding_round(const poolsieve_decoding* decoding, size_t index,
                                                  uint32_t* round, poolsieve_error* error) {
  return guarded(error, [&] { *present("round", round) = finding_at(decoding, index).round; });
}
