#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "poolsieve/mask.hpp"
#include "poolsieve/types.hpp"

namespace poolsieve {

namespace detail {
class Matrix;
struct DesignAccess;
}  // namespace detail

/// Which sample is in which pool. Immutable: copies are cheap and share the matrix, and threads
/// may share one. It keeps bits, or index lists if it is large and very sparse; no answer depends
/// on which. Empty pools and samples in no pool are allowed.
class Design {
 public:
  /// `members[i]` lists the samples of pool i, in any order. A sample listed twice is an error.
  static Design from_pools(std::size_t samples, const std::vector<Indices>& members);
  /// `pools_of_sample[j]` lists the pools of sample j, in any order.
  static Design from_samples(std::size_t pools, const std::vector<Indices>& pools_of_sample);
  /// Membership t puts sample `sample_indices[t]` into pool `pool_indices[t]`.
  static Design from_memberships(std::size_t samples, std::size_t pools,
                                 const Indices& pool_indices, const Indices& sample_indices);

  // Declared so that a move copies, and leaves no empty design behind.
  Design(const Design&) = default;
  Design& operator=(const Design&) = default;
  ~Design() = default;

  std::size_t n_samples() const noexcept;
  std::size_t n_pools() const noexcept;
  std::size_t n_memberships() const noexcept;
  /// Samples in each pool. The reference is valid while any copy of the design lives.
  const std::vector<std::uint32_t>& pool_sizes() const noexcept;
  /// Pools of each sample. The reference is valid while any copy of the design lives.
  const std::vector<std::uint32_t>& weights() const noexcept;

  /// Replaces `out` with the sample's pools, in rising order.
  void pools_of(Index sample, Indices& out) const;
  /// Replaces `out` with the pool's samples, in rising order.
  void samples_of(Index pool, Indices& out) const;
  /// For every sample, how many of its pools are in `pools`.
  std::vector<std::uint32_t> count_pools(const Mask& pools) const;
  /// The same for the listed samples only, in their order.
  std::vector<std::uint32_t> count_pools(const Mask& pools, const Indices& samples) const;

 private:
  friend struct detail::DesignAccess;
  explicit Design(std::shared_ptr<const detail::Matrix> matrix);

  std::shared_ptr<const detail::Matrix> matrix_;
};

/// The scoring kernel in use: the fastest that this CPU runs, or the one named by the environment
/// variable POOLSIEVE_KERNEL, which is read once. Throws if the CPU cannot run that one.
std::string kernel();
/// The kernels that this CPU runs, fastest first.
std::vector<std::string> kernels();

}  // namespace poolsieve
