#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bits.hpp"

namespace poolsieve::detail {

/// A set of at most `capacity` keys that are already well mixed. It is one flat table, because
/// std::unordered_set's nodes took most of the time of a design for a million samples.
class KeySet {
 public:
  explicit KeySet(std::size_t capacity) {
    std::size_t slots = 2;
    while (slots < capacity + capacity / 2 + 1) slots *= 2;
    slots_.resize(slots);
  }

  /// Says that `key` will soon be inserted or erased.
  void expect(std::uint64_t key) const noexcept { prefetch(&slots_[wrap(key)]); }

  /// False if the key was there already.
  bool insert(std::uint64_t key) {
    std::uint64_t& slot = slots_[find(stored(key))];
    if (slot != 0) return false;
    slot = stored(key);
    return true;
  }

  /// Later keys of the same run move up, so that no search stops early at the gap.
  void erase(std::uint64_t key) {
    std::size_t gap = find(stored(key));
    for (std::size_t at = wrap(gap + 1); slots_[at] != 0; at = wrap(at + 1)) {
      if (wrap(at - slots_[at]) < wrap(at - gap)) continue;
      slots_[gap] = slots_[at];
      gap = at;
    }
    slots_[gap] = 0;
  }

 private:
  /// 0 marks a free slot, so a key loses its top bit.
  static std::uint64_t stored(std::uint64_t key) { return key | std::uint64_t{1} << 63U; }
  std::size_t wrap(std::uint64_t value) const {
    return static_cast<std::size_t>(value & (slots_.size() - 1));
  }
  std::size_t find(std::uint64_t key) const {
    std::size_t at = wrap(key);
    while (slots_[at] != 0 && slots_[at] != key) at = wrap(at + 1);
    return at;
  }

  std::vector<std::uint64_t> slots_;
};

}  // namespace poolsieve::detail
