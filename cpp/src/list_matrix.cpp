// The matrix as index lists, held twice: each pool's samples and each sample's pools.
#include <algorithm>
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
    // starts_[j + 1] is the next free place of sample j, and so ends as the start of sample j + 1.
    for (std::size_t sample = 1; sample < rows_.samples; ++sample) {
      starts_[sample + 1] = starts_[sample] + shape().weights[sample - 1];
    }
    for (Index pool = 0; pool < shape().pool_sizes.size(); ++pool) {
      for (std::size_t at = rows_.offsets[pool]; at < rows_.offsets[pool + 1]; ++at) {
        pools_[starts_[rows_.members[at] + 1]++] = pool;
      }
    }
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

 private:
  Rows rows_;
  Counts starts_;
  Indices pools_;
};

}  // namespace

std::shared_ptr<const Matrix> make_list_matrix(Rows rows, const Kernel& kernel) {
  return std::make_shared<ListMatrix>(std::move(rows), kernel);
}

}  // namespace poolsieve::detail
