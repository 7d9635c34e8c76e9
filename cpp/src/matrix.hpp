// The storage behind a Design, and the primitives that each kind of storage serves.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "kernels/kernel.hpp"
#include "poolsieve/design.hpp"

namespace poolsieve::detail {

using Counts = std::vector<std::uint32_t>;
using Offsets = std::vector<std::size_t>;

struct MaskAccess {
  /// Index i is bit i % 64 of word i / 64. Bits past the size are 0.
  static const Word* words(const Mask& mask) noexcept { return mask.words_.data(); }
  static Word* words(Mask& mask) noexcept { return mask.words_.data(); }
};

/// Pool i holds `members[offsets[i] .. offsets[i + 1])`: distinct samples, in rising order.
struct Rows {
  std::size_t samples = 0;
  Offsets offsets;
  Indices members;
};

/// What every storage knows without looking at the matrix.
struct Shape {
  explicit Shape(const Rows& rows);

  Counts pool_sizes;
  Counts weights;
  std::size_t memberships = 0;
  std::uint32_t max_weight = 0;
};

/// The pools that hold none of some samples, and those that hold exactly one.
struct Occupancy {
  Mask none;
  Mask one;
};

/// Arguments are not checked here; Design does that.
class Matrix {
 public:
  Matrix(const Rows& rows, const Kernel& kernel) : shape_(rows), kernel_(&kernel) {}
  Matrix(const Matrix&) = delete;
  Matrix& operator=(const Matrix&) = delete;
  virtual ~Matrix() = default;

  const Shape& shape() const noexcept { return shape_; }
  const Kernel& kernel() const noexcept { return *kernel_; }
  /// Made on first use, and kept.
  const Columns& columns() const;

  virtual const char* storage() const noexcept = 0;
  virtual void pools_of(Index sample, Index* out) const = 0;
  virtual void samples_of(Index pool, Index* out) const = 0;
  /// For every sample, how many of the listed pools hold it.
  virtual Counts count_all(const Indices& pools) const = 0;
  /// For each of `count` listed samples, how many of its pools are in the mask.
  virtual void count_some(const Mask& pools, const Index* samples, std::size_t count,
                          std::uint32_t* out) const = 0;
  /// How the listed samples occupy the pools in the mask.
  virtual Occupancy occupancy(const Mask& pools, const Indices& samples) const = 0;

 private:
  Shape shape_;
  const Kernel* kernel_;
  mutable std::mutex columns_mutex_;
  mutable std::optional<Columns> columns_;
};

std::shared_ptr<const Matrix> make_bit_matrix(const Rows& rows, const Kernel& kernel);
std::shared_ptr<const Matrix> make_list_matrix(Rows rows, const Kernel& kernel);

enum class Storage : std::uint8_t { kAutomatic, kBits, kLists };

struct DesignAccess {
  static const Matrix& matrix(const Design& design) noexcept { return *design.matrix_; }
  /// Trusts `rows`, which must be valid and within the limits.
  static Design build(Rows rows, Storage storage = Storage::kAutomatic,
                      const Kernel& kernel = default_kernel());
};

/// The design whose pool i holds `members[offsets[i] .. offsets[i + 1])`, in any order.
Design design_from_rows(std::size_t samples, Offsets offsets, Indices members);
Rows rows_of(const Design& design);

}  // namespace poolsieve::detail
