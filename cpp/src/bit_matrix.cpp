// The matrix as bits, held twice: a row for each pool and a column for each sample.
#include <algorithm>
#include <memory>

#include "matrix.hpp"

namespace poolsieve::detail {

namespace {

class BitMatrix final : public Matrix {
 public:
  BitMatrix(const Rows& rows, const Kernel& kernel)
      : Matrix(rows, kernel),
        row_tiles_(divide_up(rows.samples, kTile)),
        column_words_(divide_up(shape().pool_sizes.size(), 64)),
        strip_words_(shape().pool_sizes.size() * kTileWords),
        // One block, because the allocator then keeps it for the next design of a sweep.
        words_(kTileWords + row_tiles_ * strip_words_ + column_words_ * rows.samples) {
    rows_ = aligned(words_.data());
    columns_ = rows_ + row_tiles_ * strip_words_;
    fill(rows);
  }

  const char* storage() const noexcept override { return "bits"; }

  void pools_of(Index sample, Index* out) const override {
    list_bits(&columns_[sample * column_words_], column_words_, out);
  }

  void samples_of(Index pool, Index* out) const override {
    for (std::size_t tile = 0; tile < row_tiles_; ++tile) {
      const auto words = tile_in_order(strip(tile) + pool * kTileWords);
      for (std::size_t at = 0; at < words.size(); ++at) {
        for (Word word = words[at]; word != 0; word &= word - 1) {
          *out++ = static_cast<Index>(tile * kTile + at * 64 + lowest_bit(word));
        }
      }
    }
  }

  Counts count_all(const Indices& pools) const override {
    Counts counts(row_tiles_ * kTile);
    Offsets starts(pools.size());
    for (std::size_t at = 0; at < pools.size(); ++at) starts[at] = pools[at] * kTileWords;
    // The kernel's counters have 8 bits. No count can pass the weight, nor the number of rows.
    const std::size_t step = shape().max_weight < 256 ? pools.size() : 240;
    for (std::size_t tile = 0; tile < row_tiles_; ++tile) {
      for (std::size_t at = 0; at < pools.size(); at += step) {
        kernel().add_rows(strip(tile), &starts[at], std::min(step, pools.size() - at),
                          &counts[tile * kTile]);
      }
    }
    counts.resize(shape().weights.size());
    return counts;
  }

  void count_some(const Mask& pools, const Index* samples, std::size_t count,
                  std::uint32_t* out) const override {
    for (std::size_t at = 0; at < count; ++at) {
      out[at] = kernel().and_popcount(&columns_[samples[at] * column_words_],
                                      MaskAccess::words(pools), column_words_);
    }
  }

  Occupancy occupancy(const Mask& pools, const Indices& samples) const override {
    Occupancy held{pools, Mask(pools.size())};
    Word* const none = MaskAccess::words(held.none);
    Word* const one = MaskAccess::words(held.one);
    const std::size_t words = column_words_;
    for (const Index sample : samples) {
      const Word* const column = &columns_[sample * words];
      for (std::size_t at = 0; at < words; ++at) {
        one[at] = (one[at] & ~column[at]) | (none[at] & column[at]);
        none[at] &= ~column[at];
      }
    }
    return held;
  }

 private:
  /// Every pool's tile for one stretch of samples. They lie together, so that the kernel's reads
  /// stay within a few pages of memory.
  const Word* strip(std::size_t tile) const { return rows_ + tile * strip_words_; }

  void fill(const Rows& rows) {
    const std::size_t strip_words = strip_words_;
    const std::size_t stride = column_words_;
    const Index* const members = rows.members.data();
    for (std::size_t pool = 0; pool < shape().pool_sizes.size(); ++pool) {
      Word* const row = rows_ + pool * kTileWords;
      Word* const column = columns_ + pool / 64;
      const Word pool_bit = Word{1} << (pool % 64);
      for (std::size_t at = rows.offsets[pool], end = rows.offsets[pool + 1]; at < end; ++at) {
        const std::size_t sample = members[at];
        add_to_tile(row + sample / kTile * strip_words, sample % kTile);
        column[sample * stride] |= pool_bit;
      }
    }
  }

  std::size_t row_tiles_;
  std::size_t column_words_;
  std::size_t strip_words_;
  std::vector<Word> words_;
  Word* rows_;
  Word* columns_;
};

}  // namespace

std::shared_ptr<const Matrix> make_bit_matrix(const Rows& rows, const Kernel& kernel) {
  return std::make_shared<BitMatrix>(rows, kernel);
}

}  // namespace poolsieve::detail
