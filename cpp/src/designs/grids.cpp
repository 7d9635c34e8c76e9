#include <algorithm>
#include <cstddef>
#include <vector>

#include "check.hpp"
#include "designs/seating.hpp"
#include "poolsieve/structured.hpp"

namespace poolsieve::designs {
namespace {

constexpr std::size_t kMaxDimensions = 64;

void require_length(const char* name, std::size_t value, std::size_t least) {
  if (value < least || value > kMaxSamples) {
    detail::fail(name, " must be from ", least, " to ", kMaxSamples, ", got ", value);
  }
}

// Samples fill grids with these sides, the last side fastest. Each slice is a pool.
Design slices(std::size_t samples, const std::vector<std::size_t>& sides) {
  detail::check_design_size(samples, 1,
                            static_cast<double>(samples) * static_cast<double>(sides.size()));
  std::vector<std::size_t> strides(sides.size());
  std::vector<std::size_t> used(sides.size());
  std::size_t places = 1;  // In one grid, but no more than there are samples.
  std::size_t pools_per_grid = 0;
  for (std::size_t axis = sides.size(); axis-- > 0;) {
    strides[axis] = places;
    used[axis] = std::min(sides[axis], ((samples - 1) / places) + 1);
    places = std::min(places * used[axis], samples);
    pools_per_grid += used[axis];
  }
  detail::Seating seating{(((samples - 1) / places) + 1) * pools_per_grid, sides.size(), {}};
  seating.seats.reserve(samples * sides.size());
  for (std::size_t sample = 0; sample < samples; ++sample) {
    std::size_t first_pool = sample / places * pools_per_grid;
    for (std::size_t axis = 0; axis < sides.size(); first_pool += used[axis++]) {
      const std::size_t slice = sample % places / strides[axis] % sides[axis];
      seating.seats.push_back(static_cast<Index>(first_pool + slice));
    }
  }
  seating.drop_empty_pools();
  return seating.design();
}

}  // namespace

Design array(std::size_t samples, std::size_t rows, std::size_t columns) {
  require_length("rows", rows, 1);
  require_length("columns", columns, 1);
  return slices(samples, {rows, columns});
}

Design hypercube(std::size_t samples, std::size_t side, std::size_t dimensions) {
  require_length("side", side, 2);
  detail::require(dimensions >= 1 && dimensions <= kMaxDimensions, "dimensions", "from 1 to 64",
                  dimensions);
  return slices(samples, std::vector<std::size_t>(dimensions, side));
}

Design dorfman(std::size_t samples, std::size_t pool_size) {
  require_length("pool_size", pool_size, 1);
  detail::check_design_size(samples, 1, static_cast<double>(samples));
  detail::Seating seating{((samples - 1) / pool_size) + 1, 1, {}};
  for (std::size_t pool = 0; pool < seating.pools; ++pool) {
    const std::size_t size = (samples / seating.pools) + (pool < samples % seating.pools ? 1 : 0);
    seating.seats.insert(seating.seats.end(), size, static_cast<Index>(pool));
  }
  return seating.design();
}

}  // namespace poolsieve::designs
