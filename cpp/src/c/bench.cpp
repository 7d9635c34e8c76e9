#include "c/handles.hpp"

using namespace poolsieve;
using namespace poolsieve::c;

namespace {

std::vector<Well> to_wells(const char* name, const poolsieve_well* wells, size_t count) {
  std::vector<Well> out;
  for (const poolsieve_well& well : copied(name, wells, count, kMaxPools)) {
    out.push_back({well.plate, well.row, well.column});
  }
  return out;
}

std::vector<std::string> to_names(const char* name, const char* const* names, size_t count,
                                  size_t most) {
  std::vector<std::string> out;
  for (const char* const each : copied(name, names, count, most)) {
    if (each == nullptr) fail(name, "[", out.size(), "] must not be NULL");
    out.emplace_back(each);
  }
  return out;
}

Finding to_finding(const poolsieve_finding& given) {
  require(given.severity >= POOLSIEVE_NOTE && given.severity <= POOLSIEVE_STOP, "severity",
          "POOLSIEVE_NOTE, POOLSIEVE_CHECK or POOLSIEVE_STOP", given.severity);
  if (given.severity == POOLSIEVE_STOP) {
    require(given.holds >= POOLSIEVE_HOLDS_POSITIVES && given.holds <= POOLSIEVE_HOLDS_ALL,
            "a stop's holds",
            "POOLSIEVE_HOLDS_POSITIVES, POOLSIEVE_HOLDS_NEGATIVES or POOLSIEVE_HOLDS_ALL",
            given.holds);
  } else {
    require(given.holds == 0, "holds", "0 unless the severity is POOLSIEVE_STOP", given.holds);
  }
  Finding finding{present("the finding's code", given.code)};
  finding.severity = static_cast<Severity>(given.severity - POOLSIEVE_NOTE);
  finding.message = present("the finding's message", given.message);
  finding.pools = copied("the finding's pools", given.pools, given.n_pools, kMaxPools);
  finding.samples = copied("the finding's samples", given.samples, given.n_samples, kMaxSamples);
  finding.holds_positives = given.holds != 0 && given.holds != POOLSIEVE_HOLDS_NEGATIVES;
  finding.holds_negatives = given.holds != 0 && given.holds != POOLSIEVE_HOLDS_POSITIVES;
  return finding;
}

}  // namespace

poolsieve_status poolsieve_bench_new(poolsieve_bench** bench, poolsieve_error* error) {
  return create(bench, error, [] { return NamedBench{}; });
}

poolsieve_status poolsieve_bench_set_wells(poolsieve_bench* bench, uint32_t rows, uint32_t columns,
                                           const poolsieve_well* pool_wells, size_t pools,
                                           const poolsieve_well* control_wells, size_t controls,
                                           poolsieve_error* error) {
  return guarded(error, [&] {
    Layout layout{rows, columns};
    layout.pool_wells = to_wells("pool_wells", pool_wells, pools);
    layout.control_wells = to_wells("control_wells", control_wells, controls);
    layout.validate(pools);
    held(bench).bench.layout = std::move(layout);
  });
}

poolsieve_status poolsieve_bench_set_names(poolsieve_bench* bench, const char* const* sample_names,
                                           size_t samples, const char* const* pool_names,
                                           size_t pools, poolsieve_error* error) {
  return guarded(error, [&] {
    NamedBench& named = held(bench);
    auto of_samples = to_names("sample_names", sample_names, samples, kMaxSamples);
    named.pool_names = to_names("pool_names", pool_names, pools, kMaxPools);
    named.sample_names = std::move(of_samples);
  });
}

poolsieve_status poolsieve_bench_add_retest(poolsieve_bench* bench, uint32_t sample,
                                            int32_t outcome, double ct, poolsieve_error* error) {
  return guarded(error, [&] {
    Bench& known = held(bench).bench;
    require(outcome >= POOLSIEVE_NEGATIVE && outcome <= POOLSIEVE_POSITIVE, "outcome",
            "POOLSIEVE_POSITIVE, POOLSIEVE_NEGATIVE or POOLSIEVE_RETEST", outcome);
    const bool positive = outcome == POOLSIEVE_POSITIVE;
    require(positive || std::isnan(ct), "ct", "NaN unless the retest is positive", ct);
    RetestPlate* const plate = known.retest_plates.empty() ? nullptr : &known.retest_plates.back();
    if (outcome == POOLSIEVE_RETEST) {
      (plate != nullptr ? plate->inconclusive : known.inconclusive).push_back(sample);
    } else {
      (plate != nullptr ? plate->retests : known.retests)
          .push_back({sample, positive, unless_nan(ct)});
    }
  });
}

poolsieve_status poolsieve_bench_exclude(poolsieve_bench* bench, uint32_t sample,
                                         poolsieve_error* error) {
  return guarded(error, [&] { held(bench).bench.exclude.push_back(sample); });
}

poolsieve_status poolsieve_bench_add_finding(poolsieve_bench* bench,
                                             const poolsieve_finding* finding,
                                             poolsieve_error* error) {
  return guarded(error, [&] {
    Bench& known = held(bench).bench;
    auto& findings =
        known.retest_plates.empty() ? known.findings : known.retest_plates.back().findings;
    findings.push_back(to_finding(sized("finding", finding)));
  });
}

poolsieve_status poolsieve_bench_start_retest_plate(poolsieve_bench* bench, double cutoff,
                                                    poolsieve_error* error) {
  return guarded(
      error, [&] { held(bench).bench.retest_plates.push_back({{}, {}, {}, unless_nan(cutoff)}); });
}

poolsieve_status poolsieve_bench_add_round(poolsieve_bench* bench, const poolsieve_design* design,
                                           const uint32_t* samples, size_t n_samples,
                                           const poolsieve_results* results,
                                           const poolsieve_bench* plate, poolsieve_error* error) {
  return guarded(error, [&] {
    NamedBench& named = held(bench);
    const std::vector<uint8_t> all(held(design).n_pools(), 1);
    NamedBench own = plate == nullptr ? NamedBench{} : held(plate);
    Round round{held(design), copied("samples", samples, n_samples, kMaxSamples),
                results == nullptr ? Results::from_binary(all, all) : held(results),
                std::move(own.bench.layout), std::move(own.bench.findings)};
    named.later_pool_names.reserve(named.later_pool_names.size() + 1);
    named.bench.rounds.push_back(std::move(round));
    named.later_pool_names.push_back(std::move(own.pool_names));
  });
}

poolsieve_status poolsieve_bench_set_confirm(poolsieve_bench* bench, int32_t confirm,
                                             poolsieve_error* error) {
  return guarded(error, [&] { held(bench).bench.confirm = confirm != 0; });
}

poolsieve_status poolsieve_bench_accept(poolsieve_bench* bench, const char* code,
                                        poolsieve_error* error) {
  return guarded(error, [&] { held(bench).bench.accept.emplace_back(present("code", code)); });
}

poolsieve_status poolsieve_bench_set_assay(poolsieve_bench* bench, const poolsieve_assay* assay,
                                           poolsieve_error* error) {
  return guarded(error, [&] {
    const Assay stated = to_assay(sized("assay", assay));
    stated.validate();
    held(bench).bench.assay = stated;
  });
}

poolsieve_status poolsieve_bench_suspect(poolsieve_bench* bench, const poolsieve_decoding* other,
                                         poolsieve_error* error) {
  return guarded(error, [&] {
    std::vector<Finding>& suspected = held(bench).bench.suspected;
    const std::vector<Finding>& found = held(other).decoding.findings;
    suspected.insert(suspected.end(), found.begin(), found.end());
  });
}

poolsieve_status poolsieve_reorient(const poolsieve_design* design,
                                    const poolsieve_results* results, poolsieve_bench* bench,
                                    int32_t orientation, poolsieve_results** reoriented,
                                    poolsieve_error* error) {
  return create(reoriented, error, [&] {
    Bench& known = held(bench).bench;
    const bool rotated = orientation == POOLSIEVE_ROTATED;
    require(rotated || orientation == POOLSIEVE_TRANSPOSED, "orientation",
            "POOLSIEVE_ROTATED or POOLSIEVE_TRANSPOSED", orientation);
    Reoriented found = reorient(held(design), held(results), known.layout,
                                rotated ? Orientation::kRotated : Orientation::kTransposed);
    known.findings.push_back(std::move(found.finding));
    return std::move(found.results);
  });
}
