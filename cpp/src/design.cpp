#include "poolsieve/design.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "check.hpp"
#include "matrix.hpp"

namespace poolsieve {
namespace {

void check_index(const char* what, std::size_t index, std::size_t count) {
  if (index >= count) {
    detail::fail("there is no ", what, " ", index, ": the design has ", count, " ", what,
                 "s, numbered from 0");
  }
}

void check_mask(const Mask& mask, std::size_t pools) {
  if (mask.size() != pools) {
    detail::fail("the mask must cover the design's ", pools, " pools, got ", mask.size());
  }
}

double total_size(const std::vector<Indices>& lists) {
  double total = 0;
  for (const Indices& list : lists) total += static_cast<double>(list.size());
  return total;
}

/// `each(visit)` calls `visit(pool, sample)` for every membership; it is run twice.
template <typename Each>
Design gather(std::size_t samples, std::size_t pools, double memberships, const Each& each) {
  detail::check_design_size(samples, pools, memberships);
  detail::Offsets offsets(pools + 1);
  each([&](std::size_t pool, std::size_t /*sample*/) {
    check_index("pool", pool, pools);
    ++offsets[pool + 1];
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  detail::Offsets next = offsets;
  Indices members(offsets.back());
  each([&](std::size_t pool, std::size_t sample) {
    members[next[pool]++] = static_cast<Index>(sample);
  });
  return detail::design_from_rows(samples, std::move(offsets), std::move(members));
}

}  // namespace

namespace detail {

Shape::Shape(const Rows& rows)
    : pool_sizes(rows.offsets.size() - 1), weights(rows.samples), memberships(rows.members.size()) {
  for (std::size_t pool = 0; pool < pool_sizes.size(); ++pool) {
    pool_sizes[pool] = static_cast<std::uint32_t>(rows.offsets[pool + 1] - rows.offsets[pool]);
  }
  for (const Index sample : rows.members) ++weights[sample];
  max_weight = *std::max_element(weights.begin(), weights.end());
}

Design DesignAccess::build(Rows rows, Storage storage, const Kernel& kernel) {
  if (storage == Storage::kAutomatic) {
    // Bits score fastest, so they are kept unless they are both large and larger than lists.
    const auto pools = static_cast<double>(rows.offsets.size() - 1);
    const auto padded = static_cast<double>(divide_up(rows.samples, kTile) * kTile);
    const double bit_bytes = padded * pools / 4;
    const double list_bytes = 8 * static_cast<double>(rows.members.size());
    storage = bit_bytes > std::max(8e6, list_bytes * 2) ? Storage::kLists : Storage::kBits;
  }
  return Design(storage == Storage::kBits ? make_bit_matrix(rows, kernel)
                                          : make_list_matrix(std::move(rows), kernel));
}

Design design_from_rows(std::size_t samples, Offsets offsets, Indices members) {
  const std::size_t pools = offsets.empty() ? 0 : offsets.size() - 1;
  check_design_size(samples, pools, static_cast<double>(members.size()));
  if (offsets.front() != 0 || offsets.back() != members.size() ||
      !std::is_sorted(offsets.begin(), offsets.end())) {
    fail("offsets must rise from 0 to the number of memberships");
  }
  for (std::size_t pool = 0; pool < pools; ++pool) {
    Index* const first = members.data() + offsets[pool];
    Index* const last = members.data() + offsets[pool + 1];
    if (std::adjacent_find(first, last, std::greater_equal<>()) != last) {
      std::sort(first, last);
      if (const Index* twice = std::adjacent_find(first, last); twice != last) {
        fail("sample ", *twice, " is listed twice in pool ", pool);
      }
    }
    if (first != last) check_index("sample", *(last - 1), samples);
  }
  return DesignAccess::build({samples, std::move(offsets), std::move(members)});
}

Rows rows_of(const Design& design) {
  Rows rows{design.n_samples(), {0}, Indices(design.n_memberships())};
  for (Index pool = 0; pool < design.n_pools(); ++pool) {
    DesignAccess::matrix(design).samples_of(pool, rows.members.data() + rows.offsets.back());
    rows.offsets.push_back(rows.offsets.back() + design.pool_sizes()[pool]);
  }
  return rows;
}

}  // namespace detail

Design::Design(std::shared_ptr<const detail::Matrix> matrix) : matrix_(std::move(matrix)) {}

Design Design::from_pools(std::size_t samples, const std::vector<Indices>& members) {
  return gather(samples, members.size(), total_size(members), [&](const auto& visit) {
    for (std::size_t pool = 0; pool < members.size(); ++pool) {
      for (const Index sample : members[pool]) visit(pool, sample);
    }
  });
}

Design Design::from_samples(std::size_t pools, const std::vector<Indices>& pools_of_sample) {
  const std::size_t samples = pools_of_sample.size();
  return gather(samples, pools, total_size(pools_of_sample), [&](const auto& visit) {
    for (std::size_t sample = 0; sample < samples; ++sample) {
      for (const Index pool : pools_of_sample[sample]) visit(pool, sample);
    }
  });
}

Design Design::from_memberships(std::size_t samples, std::size_t pools, const Indices& pool_indices,
                                const Indices& sample_indices) {
  const std::size_t count = pool_indices.size();
  if (count != sample_indices.size()) {
    detail::fail("each membership needs a pool and a sample, got ", count, " pools and ",
                 sample_indices.size(), " samples");
  }
  return gather(samples, pools, static_cast<double>(count), [&](const auto& visit) {
    for (std::size_t at = 0; at < count; ++at) visit(pool_indices[at], sample_indices[at]);
  });
}

std::size_t Design::n_samples() const noexcept { return weights().size(); }
std::size_t Design::n_pools() const noexcept { return pool_sizes().size(); }
std::size_t Design::n_memberships() const noexcept { return matrix_->shape().memberships; }
const detail::Counts& Design::pool_sizes() const noexcept { return matrix_->shape().pool_sizes; }
const detail::Counts& Design::weights() const noexcept { return matrix_->shape().weights; }

void Design::pools_of(Index sample, Indices& out) const {
  check_index("sample", sample, n_samples());
  out.resize(weights()[sample]);
  matrix_->pools_of(sample, out.data());
}

void Design::samples_of(Index pool, Indices& out) const {
  check_index("pool", pool, n_pools());
  out.resize(pool_sizes()[pool]);
  matrix_->samples_of(pool, out.data());
}

detail::Counts Design::count_pools(const Mask& pools) const {
  check_mask(pools, n_pools());
  return matrix_->count_all(pools.indices());
}

detail::Counts Design::count_pools(const Mask& pools, const Indices& samples) const {
  check_mask(pools, n_pools());
  for (const Index sample : samples) check_index("sample", sample, n_samples());
  detail::Counts counts(samples.size());
  matrix_->count_some(pools, samples.data(), samples.size(), counts.data());
  return counts;
}

}  // namespace poolsieve
