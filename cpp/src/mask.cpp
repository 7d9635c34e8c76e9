#include "poolsieve/mask.hpp"

#include <algorithm>

#include "bits.hpp"
#include "check.hpp"

namespace poolsieve {

Mask::Mask(std::size_t size) : size_(size) {
  constexpr std::size_t kMost = std::max(kMaxSamples, kMaxPools);
  if (size > kMost) detail::fail("size must be at most ", kMost, ", got ", size);
  words_.resize(detail::divide_up(size, 64));
}

bool Mask::any() const noexcept {
  return std::any_of(words_.begin(), words_.end(), [](detail::Word word) { return word != 0; });
}

std::size_t Mask::count() const noexcept {
  std::size_t total = 0;
  for (const detail::Word word : words_) total += detail::popcount(word);
  return total;
}

Indices Mask::indices() const {
  Indices members(count());
  detail::list_bits(words_.data(), words_.size(), members.data());
  return members;
}

void Mask::refuse(std::size_t index) const {
  detail::fail("index must be under ", size_, ", got ", index);
}

}  // namespace poolsieve
