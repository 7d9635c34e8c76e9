#include "matrix.hpp"

namespace poolsieve::detail {
namespace {

Columns columns_of(const Matrix& matrix) {
  const Shape& shape = matrix.shape();
  const std::size_t samples = shape.weights.size();
  Columns columns{{}, Indices(shape.memberships), Indices(samples)};
  Counts sizes(shape.max_weight + std::size_t{1});
  for (const std::uint32_t weight : shape.weights) ++sizes[weight];

  Indices next_place(sizes.size());
  Indices next_first(sizes.size());
  for (Index weight = 0, place = 0, first = 0; weight < sizes.size(); ++weight) {
    next_place[weight] = place;
    next_first[weight] = first;
    place += sizes[weight];
    first += sizes[weight] * weight;
    if (sizes[weight] != 0) columns.groups.push_back({weight, place});
  }
  for (Index sample = 0; sample < samples; ++sample) {
    const std::uint32_t weight = shape.weights[sample];
    columns.places[sample] = next_place[weight]++;
    matrix.pools_of(sample, columns.pools.data() + next_first[weight]);
    next_first[weight] += weight;
  }
  return columns;
}

}  // namespace

const Columns& Matrix::columns() const {
  const std::scoped_lock lock(columns_mutex_);
  if (!columns_) columns_ = columns_of(*this);
  return *columns_;
}

}  // namespace poolsieve::detail
