#include "poolsieve/baselines.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "baselines/code.hpp"
#include "check.hpp"
#include "random.hpp"

namespace poolsieve {
namespace {

using detail::require;

/// A sample's number and two hashes of it. The singleton-only form has the number alone.
using Words = std::array<Index, 3>;

/// What a bin reads: the OR of its positives' words, and the OR of their complements.
struct Reading {
  Words ones{};
  Words zeros{};
};

unsigned word_bits(std::size_t samples) { return std::max(detail::ceil_log2(samples), 1U); }

std::size_t pools_per_bin(std::size_t samples, bool singleton_only) {
  return std::size_t{singleton_only ? 2U : 6U} * word_bits(samples);
}

class Code {
 public:
  explicit Code(const SaffronScheme& scheme)
      : scheme_(scheme), bits_(word_bits(scheme.samples)), words_(scheme.singleton_only ? 1 : 3) {
    require(scheme.bins >= 1 && scheme.bins <= kMaxPools, "bins", "from 1 to 20,000,000",
            scheme.bins);
    if (scheme.weight < 1 || scheme.weight > scheme.bins) {
      detail::fail("weight must be from 1 to the number of bins, ", scheme.bins, ", got ",
                   scheme.weight);
    }
    detail::check_design_size(
        samples(), pools(),
        static_cast<double>(samples()) * static_cast<double>(scheme.weight * words_ * bits_));
  }

  std::size_t samples() const { return scheme_.samples; }
  std::size_t pools() const { return scheme_.bins * words_ * 2 * bits_; }

  Words words_of(Index sample) const {
    detail::Random random(scheme_.seed, std::uint64_t{2} * sample);
    const auto bound = static_cast<Index>(samples());
    return {sample, random.below(bound), random.below(bound)};
  }

  /// A uniform choice of `weight` bins, by Floyd's method, in rising order.
  Indices bins_of(Index sample) const {
    detail::Random random(scheme_.seed, (std::uint64_t{2} * sample) + 1);
    Indices bins;
    bins.reserve(scheme_.weight);
    for (auto last = static_cast<Index>(scheme_.bins - scheme_.weight); last < scheme_.bins;
         ++last) {
      const Index bin = random.below(last + 1);
      const auto place = std::lower_bound(bins.begin(), bins.end(), bin);
      if (place != bins.end() && *place == bin) {
        bins.push_back(last);
      } else {
        bins.insert(place, bin);
      }
    }
    return bins;
  }

  void pools_of(Index sample, Indices& out) const {
    const Words words = words_of(sample);
    out.resize(scheme_.weight * words_ * bits_);
    auto next = out.begin();
    for (const Index bin : bins_of(sample)) {
      for (unsigned word = 0; word < words_; ++word) {
        for (unsigned bit = 0; bit < bits_; ++bit) {
          *next++ = pool(bin, word, bit) + (words[word] >> bit & 1U);
        }
      }
    }
  }

  /// Nothing if one of the bin's pools is missing.
  std::optional<Reading> read(const Results& results, Index bin) const {
    Reading reading;
    for (unsigned word = 0; word < words_; ++word) {
      for (unsigned bit = 0; bit < bits_; ++bit) {
        const Index zero = pool(bin, word, bit);
        if (results.missing().test(zero) || results.missing().test(zero + 1)) return {};
        reading.zeros[word] |= static_cast<Index>(results.positive().test(zero)) << bit;
        reading.ones[word] |= static_cast<Index>(results.positive().test(zero + 1)) << bit;
      }
    }
    return reading;
  }

  std::optional<Index> singleton(const Reading& reading, Index bin) const {
    for (unsigned word = 0; word < words_; ++word) {
      if ((reading.ones[word] ^ reading.zeros[word]) != (Index{1} << bits_) - 1) return {};
    }
    return sample_with(reading.ones, bin);
  }

  /// The other positive of a bin that holds `known` and just one more.
  std::optional<Index> partner(const Reading& reading, Index bin, const Words& known) const {
    Words words{};
    for (unsigned word = 0; word < words_; ++word) {
      words[word] = (reading.ones[word] & ~known[word]) | (~reading.zeros[word] & known[word]);
    }
    return sample_with(words, bin);
  }

 private:
  /// The pool of the bin's samples that have a 0 at this bit. The next has those with a 1.
  Index pool(Index bin, unsigned word, unsigned bit) const {
    return 2 * ((((bin * words_) + word) * bits_) + bit);
  }

  std::optional<Index> sample_with(const Words& words, Index bin) const {
    const Index sample = words[0];
    if (sample >= samples() || (words_ > 1 && words != words_of(sample))) return {};
    const Indices bins = bins_of(sample);
    if (!std::binary_search(bins.begin(), bins.end(), bin)) return {};
    return sample;
  }

  SaffronScheme scheme_;
  unsigned bits_;
  unsigned words_;
};

}  // namespace

SaffronScheme SaffronScheme::within(std::size_t samples, std::size_t pools, std::size_t k,
                                    std::uint64_t seed, std::optional<std::size_t> weight,
                                    bool singleton_only) {
  detail::check_budget(samples, pools, k);
  SaffronScheme scheme;
  scheme.samples = samples;
  scheme.seed = seed;
  scheme.singleton_only = singleton_only;
  const std::size_t per_bin = pools_per_bin(samples, scheme.singleton_only);
  if (pools < per_bin) {
    detail::fail("pools must be at least ", per_bin, " for one SAFFRON bin of ", samples,
                 " samples, got ", pools);
  }
  scheme.bins = pools / per_bin;
  // A bin does best with about 0.7 positives on average, or 1.2 if it can resolve two.
  const std::size_t usual = (singleton_only ? 7 : 12) * scheme.bins / (10 * k);
  scheme.weight = weight.value_or(std::clamp<std::size_t>(usual, 1, scheme.bins));
  return scheme;
}

Design designs::saffron(const SaffronScheme& scheme) { return detail::design_of(Code(scheme)); }

Saffron::Saffron(const SaffronScheme& scheme) : scheme_(scheme) {
  static_cast<void>(Code(scheme));  // Checks the scheme.
}

Indices Saffron::find_support(const Design& design, const Results& results,
                              const Poll& /*poll*/) const {
  const Code code(scheme_);
  detail::check_made_by(code, "SAFFRON", design, detail::spot_checks(code.samples()));

  Indices found;
  std::set<Index> seen;
  const auto keep = [&](std::optional<Index> sample) {
    if (sample && seen.insert(*sample).second) found.push_back(*sample);
  };
  std::vector<std::optional<Reading>> readings;
  readings.reserve(scheme_.bins);
  for (Index bin = 0; bin < scheme_.bins; ++bin) {
    const auto& reading = readings.emplace_back(code.read(results, bin));
    if (reading) keep(code.singleton(*reading, bin));
  }
  // `found` is also the queue, and grows in the loop.
  for (std::size_t next = 0; !scheme_.singleton_only && next < found.size(); ++next) {
    const Words known = code.words_of(found[next]);
    for (const Index bin : code.bins_of(found[next])) {
      if (const auto& reading = readings[bin]) keep(code.partner(*reading, bin, known));
    }
  }
  detail::check_made_by(code, "SAFFRON", design, found);
  return found;
}

}  // namespace poolsieve
