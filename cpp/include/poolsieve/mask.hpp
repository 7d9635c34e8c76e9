#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "poolsieve/types.hpp"

namespace poolsieve {

namespace detail {
struct MaskAccess;
}

/// A set of the numbers below `size()`, one bit each. An index past the size throws.
class Mask {
 public:
  Mask() = default;
  explicit Mask(std::size_t size);
  Mask(const Mask&) = default;
  /// A move leaves a mask of size 0, so that later use of it throws.
  Mask(Mask&& other) noexcept
      : size_(std::exchange(other.size_, 0)), words_(std::move(other.words_)) {}
  Mask& operator=(Mask other) noexcept {
    size_ = other.size_;
    words_.swap(other.words_);
    return *this;
  }
  ~Mask() = default;

  std::size_t size() const noexcept { return size_; }
  bool test(std::size_t index) const { return (words_[word_of(index)] >> (index % 64) & 1U) != 0; }
  void set(std::size_t index) { words_[word_of(index)] |= std::uint64_t{1} << (index % 64); }
  void reset(std::size_t index) { words_[word_of(index)] &= ~(std::uint64_t{1} << (index % 64)); }

  bool any() const noexcept;
  std::size_t count() const noexcept;
  /// The members, in rising order.
  Indices indices() const;

 private:
  friend class Results;
  friend struct detail::MaskAccess;

  std::size_t word_of(std::size_t index) const {
    if (index >= size_) refuse(index);
    return index / 64;
  }
  [[noreturn]] void refuse(std::size_t index) const;

  std::size_t size_ = 0;
  std::vector<std::uint64_t> words_;
};

}  // namespace poolsieve
