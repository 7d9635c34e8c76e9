#include "poolsieve/decoder.hpp"

#include "decoders/evidence.hpp"
#include "poolsieve/bench.hpp"

namespace poolsieve {

Indices Decoder::support(const Design& design, const Results& results, const Poll& poll) const {
  detail::check_results(design, results);
  return detail::tidy_support(design, results, find_support(design, results, poll));
}

Decoding Decoder::decode(const Design& design, const Results& results, const Poll& poll) const {
  const Bench empty;
  return decode_plate(design, results, *this, empty, poll);
}

Decoding Decoder::decode_on_bench(const Design& design, const Results& results, const Bench& bench,
                                  const Poll& poll) const {
  return review_calls(design, results, find_decoding(design, results, poll), bench, poll);
}

Decoding Decoder::find_decoding(const Design& design, const Results& results,
                                const Poll& poll) const {
  return make_calls(design, results, find_support(design, results, poll));
}

}  // namespace poolsieve
