#include "parallel.hpp"
#include "poolsieve/decoder.hpp"

namespace poolsieve {

std::vector<Indices> decode_batch(const Design& design, const std::vector<Results>& runs,
                                  const Decoder& decoder, std::size_t threads, const Poll& poll) {
  std::vector<Indices> supports(runs.size());
  detail::parallel_for(runs.size(), threads, poll, [&](std::size_t run, const Poll& own_poll) {
    supports[run] = decoder.support(design, runs[run], own_poll);
  });
  return supports;
}

}  // namespace poolsieve
