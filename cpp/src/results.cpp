#include "poolsieve/results.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "bits.hpp"
#include "check.hpp"

namespace poolsieve {

using detail::Word;

Mask Results::pack(const std::vector<std::uint8_t>& flags, const char* name) {
  Mask mask(flags.size());
  Word seen = 0;
  const auto gather = [&seen](const std::uint8_t* bytes, std::size_t count) {
    Word eight = 0;
    std::memcpy(&eight, bytes, count);
    seen |= eight;
    return detail::gather_low_bits(eight);
  };
  std::size_t at = 0;
  for (; at + 64 <= flags.size(); at += 64) {
    Word word = 0;
    for (std::size_t bit = 0; bit < 64; bit += 8) word |= gather(&flags[at + bit], 8) << bit;
    mask.words_[at / 64] = word;
  }
  for (; at < flags.size(); at += 8) {
    const std::size_t count = std::min<std::size_t>(8, flags.size() - at);
    mask.words_[at / 64] |= gather(&flags[at], count) << (at % 64);
  }
  if ((seen & ~detail::kLowBitOfEachByte) != 0) {
    const auto bad = std::find_if(flags.begin(), flags.end(), [](auto flag) { return flag > 1; });
    detail::fail(name, " must hold only 0 and 1, got ", +*bad, " at index ", bad - flags.begin());
  }
  return mask;
}

Results Results::from_binary(const std::vector<std::uint8_t>& outcomes,
                             const std::vector<std::uint8_t>& missing) {
  const std::size_t pools = outcomes.size();
  detail::require(pools >= 1, "the number of results", "at least 1", pools);
  Results results;
  if (missing.empty()) {
    results.missing_ = Mask(pools);
    results.positive_ = pack(outcomes, "outcomes");
  } else {
    if (missing.size() != pools) {
      detail::fail("missing must have a flag for each of the ", pools, " pools, got ",
                   missing.size());
    }
    results.missing_ = pack(missing, "missing");
    std::vector<std::uint8_t> readable(pools);
    for (std::size_t at = 0; at < pools; ++at) readable[at] = missing[at] == 0 ? outcomes[at] : 0;
    results.positive_ = pack(readable, "outcomes");
  }
  results.negative_ = Mask(pools);
  auto& negative = results.negative_.words_;
  for (std::size_t at = 0; at < negative.size(); ++at) {
    negative[at] = ~(results.positive_.words_[at] | results.missing_.words_[at]);
  }
  if (pools % 64 != 0) negative.back() &= (Word{1} << (pools % 64)) - 1;
  return results;
}

Results Results::from_ct(const std::vector<double>& ct, std::optional<double> cutoff,
                         const std::vector<std::uint8_t>& missing) {
  if (cutoff) detail::require_positive("cutoff", *cutoff);
  const double latest = cutoff.value_or(std::numeric_limits<double>::infinity());
  std::vector<std::uint8_t> outcomes(ct.size());
  for (std::size_t pool = 0; pool < ct.size(); ++pool) outcomes[pool] = ct[pool] <= latest ? 1 : 0;
  Results results = from_binary(outcomes, missing);
  results.cutoff_ = cutoff;
  results.ct_.assign(ct.size(), std::numeric_limits<double>::quiet_NaN());
  for (std::size_t pool = 0; pool < ct.size(); ++pool) {
    if (results.missing_.test(pool)) continue;
    if (ct[pool] <= 0 || std::isinf(ct[pool])) {
      detail::fail("ct must be finite and above 0, got ", ct[pool], " at index ", pool,
                   "; give NaN for no amplification");
    }
    if (outcomes[pool] != 0) results.ct_[pool] = ct[pool];
  }
  return results;
}

Results Results::with_controls(std::vector<double> control_ct,
                               std::vector<double> negative_controls) const {
  if (ct_.empty()) detail::fail("the controls' Cts need results that have Cts too");
  if (!control_ct.empty() && control_ct.size() != n_pools()) {
    detail::fail("control_ct must have a value for each of the ", n_pools(), " pools, got ",
                 control_ct.size());
  }
  for (const auto& [name, values] :
       {std::pair("control_ct", &control_ct), std::pair("negative_controls", &negative_controls)}) {
    for (std::size_t at = 0; at < values->size(); ++at) {
      const double ct = (*values)[at];
      if (ct <= 0 || std::isinf(ct)) {
        detail::fail(name, " must be finite and above 0, got ", ct, " at index ", at,
                     "; give NaN for no amplification");
      }
    }
  }
  Results results = *this;
  results.control_ct_ = std::move(control_ct);
  results.negative_controls_ = std::move(negative_controls);
  return results;
}

}  // namespace poolsieve
