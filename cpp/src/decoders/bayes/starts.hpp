// Where the chains start. They start apart, so that their agreement means something.
#pragma once

#include <array>
#include <cstddef>

#include "decoders/bayes/priors.hpp"

namespace poolsieve::detail::bayes {

inline constexpr std::size_t kChains = 4;

std::array<Parameters, kChains> starts_for(const Plate& plate, const Priors& priors);

}  // namespace poolsieve::detail::bayes
