#include "designs/key_set.hpp"

#include <gtest/gtest.h>

#include <set>

#include "random.hpp"

namespace poolsieve::detail {
namespace {

TEST(KeySet, BehavesAsTheStandardSet) {
  Random random(1);
  KeySet keys(40);
  std::set<std::uint64_t> expected;
  for (int step = 0; step < 20'000; ++step) {
    const std::uint64_t key = mix(random.below(40));
    if (random.below(4) == 0) {
      keys.erase(key);
      expected.erase(key);
    } else {
      ASSERT_EQ(keys.insert(key), expected.insert(key).second);
    }
  }
}

}  // namespace
}  // namespace poolsieve::detail
