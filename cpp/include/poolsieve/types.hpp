// Types and limits that the whole library shares.
//
// Errors: bad input throws std::invalid_argument, with a message that names the argument.
// Ownership: every class is a value that owns its data; no function keeps a reference to an
// argument. Threads: const methods may be called from any number of threads at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace poolsieve {

/// The 0-based number of a sample or a pool.
using Index = std::uint32_t;
using Indices = std::vector<Index>;

/// Called now and then during long work, on the calling thread. Throw from it to stop the work:
/// the exception reaches the caller. It may be empty.
using Poll = std::function<void()>;

/// Larger requests are refused before any memory is taken. A design at the limit takes 2 GB.
inline constexpr std::size_t kMaxSamples = 20'000'000;
inline constexpr std::size_t kMaxPools = 20'000'000;
inline constexpr std::size_t kMaxMemberships = 250'000'000;

/// The library's version, such as "0.1.0".
const char* version() noexcept;

}  // namespace poolsieve
