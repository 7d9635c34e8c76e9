#include "poolsieve/bench.hpp"

#include <utility>

#include "decoders/policy/calls.hpp"
#include "decoders/policy/weighing.hpp"

namespace poolsieve {

Decoding decode_plate(const Design& design, const Results& results, const Decoder& decoder,
                      const Bench& bench, const Poll& poll) {
  return decoder.decode_on_bench(design, results, detail::tidy_bench(design, results, bench), poll);
}

Decoding review_calls(const Design& design, const Results& results, Decoding calls,
                      const Bench& bench, const Poll& poll) {
  const Bench tidy = detail::tidy_bench(design, results, bench);
  detail::take_second_opinion(design, results, tidy, poll, calls);
  return detail::conclude(design, results, std::move(calls), tidy);
}

Decoding apply_retests(const Design& design, const Results& results, const Decoding& decoding,
                       const std::vector<Retest>& retests) {
  Bench bench;
  bench.retests = retests;
  return detail::conclude(design, results, decoding, detail::tidy_bench(design, results, bench));
}

}  // namespace poolsieve
