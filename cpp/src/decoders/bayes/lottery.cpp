#include "decoders/bayes/lottery.hpp"

#include <numeric>

namespace poolsieve::detail::bayes {

Lottery::Lottery(const std::vector<float>& weights)
    : slots_(weights.size()), total_(std::accumulate(weights.begin(), weights.end(), 0.0)) {
  const auto count = static_cast<Index>(weights.size());
  const auto share = [&](Index at) { return double{weights[at]} * count / total_; };
  for (Index at = 0; at < count; ++at) slots_[at] = {1, at};

  // Each heavy index fills the light ones' slots until it is light itself; the next fills its own.
  Index light = 0;
  Index spent = count;
  for (Index heavy = 0; heavy < count; ++heavy) {
    double left = share(heavy);
    if (left < 1) continue;
    const auto fill = [&](Index slot) {
      slots_[slot].other = heavy;
      left -= 1 - double{slots_[slot].own};
    };
    if (spent != count) fill(spent);
    for (; left >= 1 && light < count; ++light) {
      if (share(light) >= 1) continue;
      slots_[light].own = static_cast<float>(share(light));
      fill(light);
    }
    spent = left < 1 ? heavy : count;
    if (left < 1) slots_[heavy].own = static_cast<float>(left);
  }
}

}  // namespace poolsieve::detail::bayes
