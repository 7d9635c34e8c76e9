#include "c/handles.hpp"

using namespace poolsieve;
using namespace poolsieve::c;

namespace {

std::vector<uint8_t> failed_pools(const uint8_t* missing, size_t pools) {
  return copied("missing", missing, missing == nullptr ? 0 : pools, kMaxPools);
}

}  // namespace

poolsieve_status poolsieve_results_from_ct(const double* ct, const uint8_t* missing, size_t pools,
                                           double cutoff, poolsieve_results** results,
                                           poolsieve_error* error) {
  return create(results, error, [&] {
    const auto values = copied("ct", ct, pools, kMaxPools);
    return Results::from_ct(values, unless_nan(cutoff), failed_pools(missing, pools));
  });
}

poolsieve_status poolsieve_results_from_binary(const uint8_t* outcomes, const uint8_t* missing,
                                               size_t pools, poolsieve_results** results,
                                               poolsieve_error* error) {
  return create(results, error, [&] {
    const auto values = copied("outcomes", outcomes, pools, kMaxPools);
    return Results::from_binary(values, failed_pools(missing, pools));
  });
}

poolsieve_status poolsieve_results_with_controls(const poolsieve_results* results,
                                                 const double* control_ct, size_t pools,
                                                 const double* negative_controls, size_t controls,
                                                 poolsieve_results** copy, poolsieve_error* error) {
  return create(copy, error, [&] {
    return held(results).with_controls(
        copied("control_ct", control_ct, pools, kMaxPools),
        copied("negative_controls", negative_controls, controls, kMaxPools));
  });
}
