// Which pools share a plate, and which are neighbours.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "poolsieve/layout.hpp"

namespace poolsieve::detail {

class Geometry {
 public:
  static constexpr Index kControl = kNoPool - 1;

  /// `layout` must be valid for that many pools.
  Geometry(const Layout& layout, std::size_t pools);

  Index rows() const noexcept { return rows_; }
  Index columns() const noexcept { return columns_; }
  /// Plates are renumbered from 0, without gaps.
  std::size_t n_plates() const noexcept { return n_plates_; }
  Index plate_of(Index pool) const noexcept { return wells_[pool].plate; }
  /// The pool in a well, or kControl, or kNoPool.
  Index at(Index plate, Index row, Index column) const noexcept;
  /// The pool that many rows and columns from another, or kNoPool.
  Index beside(Index pool, int down, int right) const noexcept;

 private:
  std::uint64_t key(const Well& well) const noexcept;

  Index rows_;
  Index columns_;
  std::size_t n_plates_ = 0;
  std::vector<Well> wells_;
  std::vector<std::pair<std::uint64_t, Index>> contents_;  // Sorted.
};

}  // namespace poolsieve::detail
