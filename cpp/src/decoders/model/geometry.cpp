#include "decoders/model/geometry.hpp"

#include <algorithm>

namespace poolsieve::detail {

Geometry::Geometry(const Layout& layout, std::size_t pools)
    : rows_(layout.rows), columns_(layout.columns) {
  Indices plates;
  for (Index pool = 0; pool < pools; ++pool) {
    wells_.push_back(layout.well_of(pool));
    if (plates.empty() || plates.back() != wells_.back().plate) {
      plates.push_back(wells_.back().plate);
    }
  }
  std::sort(plates.begin(), plates.end());
  plates.erase(std::unique(plates.begin(), plates.end()), plates.end());
  n_plates_ = plates.size();
  const auto renumber = [&](Well& well) {
    const auto found = std::lower_bound(plates.begin(), plates.end(), well.plate);
    if (found == plates.end() || *found != well.plate) return false;
    well.plate = static_cast<Index>(found - plates.begin());
    return true;
  };
  for (Index pool = 0; pool < pools; ++pool) {
    renumber(wells_[pool]);
    contents_.emplace_back(key(wells_[pool]), pool);
  }
  for (Well well : layout.control_wells) {
    if (renumber(well)) contents_.emplace_back(key(well), kControl);
  }
  std::sort(contents_.begin(), contents_.end());
}

std::uint64_t Geometry::key(const Well& well) const noexcept {
  return (std::uint64_t{well.plate} * rows_ + well.row) * columns_ + well.column;
}

Index Geometry::at(Index plate, Index row, Index column) const noexcept {
  if (row >= rows_ || column >= columns_) return kNoPool;
  const std::pair<std::uint64_t, Index> wanted{key({plate, row, column}), 0};
  const auto found = std::lower_bound(contents_.begin(), contents_.end(), wanted);
  return found != contents_.end() && found->first == wanted.first ? found->second : kNoPool;
}

Index Geometry::beside(Index pool, int down, int right) const noexcept {
  const Well& well = wells_[pool];
  // A step off the first row or column wraps to a huge number, which is on no plate.
  const Index found =
      at(well.plate, well.row + static_cast<Index>(down), well.column + static_cast<Index>(right));
  return found == kControl ? kNoPool : found;
}

}  // namespace poolsieve::detail
