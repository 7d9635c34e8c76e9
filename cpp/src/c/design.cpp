#include <algorithm>

#include "c/handles.hpp"
#include "poolsieve/designs.hpp"
#include "poolsieve/structured.hpp"

using namespace poolsieve;
using namespace poolsieve::c;

poolsieve_status poolsieve_design_from_memberships(size_t samples, size_t pools,
                                                   const uint32_t* pool_indices,
                                                   const uint32_t* sample_indices,
                                                   size_t memberships, poolsieve_design** design,
                                                   poolsieve_error* error) {
  return create(design, error, [&] {
    const Indices in_pool = copied("pool_indices", pool_indices, memberships, kMaxMemberships);
    const Indices sample = copied("sample_indices", sample_indices, memberships, kMaxMemberships);
    return Design::from_memberships(samples, pools, in_pool, sample);
  });
}

poolsieve_status poolsieve_design_balanced(size_t samples, size_t pools, size_t weight,
                                           uint64_t seed, poolsieve_design** design,
                                           poolsieve_error* error) {
  return create(design, error, [&] { return designs::balanced(samples, pools, weight, seed); });
}

poolsieve_status poolsieve_design_constant_weight(size_t samples, size_t pools, size_t weight,
                                                  uint64_t seed, poolsieve_design** design,
                                                  poolsieve_error* error) {
  return create(design, error,
                [&] { return designs::constant_weight(samples, pools, weight, seed); });
}

poolsieve_status poolsieve_design_bernoulli(size_t samples, size_t pools, double p, uint64_t seed,
                                            poolsieve_design** design, poolsieve_error* error) {
  return create(design, error, [&] { return designs::bernoulli(samples, pools, p, seed); });
}

poolsieve_status poolsieve_design_reed_solomon(size_t samples, size_t pools, size_t weight,
                                               poolsieve_design** design, poolsieve_error* error) {
  return create(design, error, [&] { return designs::reed_solomon(samples, pools, weight); });
}

poolsieve_status poolsieve_design_array(size_t samples, size_t rows, size_t columns,
                                        poolsieve_design** design, poolsieve_error* error) {
  return create(design, error, [&] { return designs::array(samples, rows, columns); });
}

poolsieve_status poolsieve_design_hypercube(size_t samples, size_t side, size_t dimensions,
                                            poolsieve_design** design, poolsieve_error* error) {
  return create(design, error, [&] { return designs::hypercube(samples, side, dimensions); });
}

poolsieve_status poolsieve_design_dorfman(size_t samples, size_t pool_size,
                                          poolsieve_design** design, poolsieve_error* error) {
  return create(design, error, [&] { return designs::dorfman(samples, pool_size); });
}

poolsieve_status poolsieve_design_multichannel(size_t samples, size_t pools, size_t weight,
                                               size_t channels, uint64_t seed, int turned,
                                               poolsieve_design** design, poolsieve_error* error) {
  return create(design, error, [&] {
    return designs::multichannel(samples, pools, weight, channels, seed, turned != 0);
  });
}

poolsieve_status poolsieve_design_size(const poolsieve_design* design, size_t* samples,
                                       size_t* pools, size_t* memberships, poolsieve_error* error) {
  return guarded(error, [&] {
    const Design& matrix = held(design);
    if (samples != nullptr) *samples = matrix.n_samples();
    if (pools != nullptr) *pools = matrix.n_pools();
    if (memberships != nullptr) *memberships = matrix.n_memberships();
  });
}

poolsieve_status poolsieve_design_memberships(const poolsieve_design* design,
                                              uint32_t* pool_indices, uint32_t* sample_indices,
                                              size_t memberships, poolsieve_error* error) {
  return guarded(error, [&] {
    const Design& matrix = held(design);
    check_room("pool_indices", pool_indices, memberships, matrix.n_memberships());
    check_room("sample_indices", sample_indices, memberships, matrix.n_memberships());
    Indices members;
    for (Index pool = 0; pool < matrix.n_pools(); ++pool) {
      matrix.samples_of(pool, members);
      pool_indices = std::fill_n(pool_indices, members.size(), pool);
      sample_indices = std::copy(members.begin(), members.end(), sample_indices);
    }
  });
}
