#pragma once

#include <cstddef>
#include <functional>

#include "poolsieve/types.hpp"

namespace poolsieve::detail {

/// The threads that `parallel_for` uses for `count` tasks.
std::size_t thread_count(std::size_t threads, std::size_t count);

/// Runs `task(i, poll)` for each i under `count` on `threads` threads (0: one for each core), the
/// caller's among them. Long tasks call the poll that they are given. After an exception from a
/// task or from `poll`, the other threads stop at their next poll and the caller gets it.
void parallel_for(std::size_t count, std::size_t threads, const Poll& poll,
                  const std::function<void(std::size_t, const Poll&)>& task);

}  // namespace poolsieve::detail
