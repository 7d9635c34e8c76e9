// The matrix as index lists, held twice: each pool's samples and each sample's pools.
#include <algorithm>
#include <numeric>
#include <utility>

#include "matrix.hpp"

namespace poolsieve::detail {
namespace {

class ListMatrix final : public Matrix {
 public:
  ListMatrix(Rows rows, const Kernel& kernel)
      : Matrix(rows, kernel),
        rows_(std::move(rows)),
        starts_(rows_.samples + 1),
        pools_(rows_.members.size()) {
    std::partial_sum(shape().weights.begin(), shape().weights.end(), starts_.begin() + 1);
    transpose();
  }

  const char* storage() const noexcept override { return "lists"; }

  void pools_of(Index sample, Index* out) const override {
    std::copy_n(pools_.data() + starts_[sample], shape().weights[sample], out);
  }

  void samples_of(Index pool, Index* out) const override {
    std::copy_n(rows_.members.data() + rows_.offsets[pool], shape().pool_sizes[pool], out);
  }

  Counts count_all(const Indices& pools) const override {
    Counts counts(rows_.samples);
    for (const Index pool : pools) {
      for (std::size_t at = rows_.offsets[pool]; at < rows_.offsets[pool + 1]; ++at) {
        ++counts[rows_.members[at]];
      }
    }
    return counts;
  }

  void count_some(const Mask& pools, const Index* samples, std::size_t count,
                  std::uint32_t* out) const override {
    for (std::size_t at = 0; at < count; ++at) {
      const Index* const first = pools_.data() + starts_[samples[at]];
      out[at] = static_cast<std::uint32_t>(std::count_if(
          first, first + shape().weights[samples[at]], [&](Index i) { return pools.test(i); }));
    }
  }

  Occupancy occupancy(const Mask& pools, const Indices& samples) const override {
    Occupancy held{pools, Mask(pools.size())};
    for (const Index sample : samples) {
      for (std::size_t at = starts_[sample]; at < starts_[sample + 1]; ++at) {
        const Index pool = pools_[at];
        held.none.test(pool) ? held.one.set(pool) : held.one.reset(pool);
        held.none.reset(pool);
      }
    }
    return held;
  }

 private:
  /// First by bands of samples and then within each band, so that every write stays in the cache.
  void transpose() {
    constexpr std::size_t kBand = 8192;
    Counts next(divide_up(rows_.samples, kBand));
    for (std::size_t band = 0; band < next.size(); ++band) next[band] = starts_[band * kBand];
    std::vector<std::uint16_t> place_in_band(pools_.size());
    for (Index pool = 0; pool < shape().pool_sizes.size(); ++pool) {
      for (std::size_t at = rows_.offsets[pool]; at < rows_.offsets[pool + 1]; ++at) {
        const std::size_t to = next[rows_.members[at] / kBand]++;
        pools_[to] = pool;
        place_in_band[to] = static_cast<std::uint16_t>(rows_.members[at] % kBand);
      }
    }
    Indices band;
    for (std::size_t first = 0; first < rows_.samples; first += kBand) {
      const std::size_t last = std::min(first + kBand, rows_.samples);
      band.assign(pools_.data() + starts_[first], pools_.data() + starts_[last]);
      next.assign(starts_.data() + first, starts_.data() + last);
      const std::uint16_t* place = place_in_band.data() + starts_[first];
      for (const Index pool : band) pools_[next[*place++]++] = pool;
    }
  }

  Rows rows_;
  Counts starts_;
  Indices pools_;
};

}  // namespace

std::shared_ptr<const Matrix> make_list_matrix(Rows rows, const Kernel& kernel) {
  return std::make_shared<ListMatrix>(std::move(rows), kernel);
}

}  // namespace poolsieve::detail
