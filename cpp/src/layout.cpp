#include "poolsieve/layout.hpp"

#include <algorithm>
#include <tuple>

#include "check.hpp"

namespace poolsieve {

Well Layout::well_of(Index pool) const {
  if (pool_wells.empty()) {
    validate(0);
    return {pool / (rows * columns), pool / columns % rows, pool % columns};
  }
  detail::require(pool < pool_wells.size(), "the pool", "one of the layout's", pool);
  return pool_wells[pool];
}

void Layout::validate(std::size_t pools) const {
  constexpr Index kLongestSide = 256;
  detail::require(rows >= 1 && rows <= kLongestSide, "a plate's rows", "from 1 to 256", rows);
  detail::require(columns >= 1 && columns <= kLongestSide, "a plate's columns", "from 1 to 256",
                  columns);
  if (pool_wells.empty()) {
    if (!control_wells.empty())
      detail::fail("a layout with control wells must list its pool wells");
    return;
  }
  if (pool_wells.size() != pools) {
    detail::fail("the layout must have a well for each of the ", pools, " pools, got ",
                 pool_wells.size());
  }
  std::vector<std::tuple<Index, Index, Index>> used;
  for (const std::vector<Well>* const wells : {&pool_wells, &control_wells}) {
    for (const Well& well : *wells) {
      if (well.row >= rows || well.column >= columns) {
        detail::fail("row ", well.row, ", column ", well.column, " is not on a plate of ", rows,
                     " x ", columns, " wells; both count from 0");
      }
      used.emplace_back(well.plate, well.row, well.column);
    }
  }
  std::sort(used.begin(), used.end());
  if (const auto twice = std::adjacent_find(used.begin(), used.end()); twice != used.end()) {
    const auto [plate, row, column] = *twice;
    detail::fail("row ", row, ", column ", column, " of plate ", plate, " is used twice");
  }
}

}  // namespace poolsieve
