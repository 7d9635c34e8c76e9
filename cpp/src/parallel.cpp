#include "parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <system_error>
#include <thread>
#include <vector>

namespace poolsieve::detail {
namespace {

constexpr std::size_t kMaxThreads = 1024;

struct Stopped : std::exception {};

}  // namespace

std::size_t thread_count(std::size_t threads, std::size_t count) {
  if (threads == 0) threads = std::thread::hardware_concurrency();
  return std::max<std::size_t>(1, std::min({threads, count, kMaxThreads}));
}

void parallel_for(std::size_t count, std::size_t threads, const Poll& poll,
                  const std::function<void(std::size_t, const Poll&)>& task) {
  threads = thread_count(threads, count);
  const std::size_t chunk = std::clamp<std::size_t>(count / (threads * 64), 1, 16);

  std::atomic<std::size_t> next{0};
  std::atomic<bool> stopped{false};
  std::exception_ptr error;  // Written only by the thread that sets `stopped`.
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      if (!stopped.exchange(true)) error = std::current_exception();
    }
  };
  const Poll worker_poll = [&] {
    if (stopped) throw Stopped();
  };
  const Poll caller_poll = [&] {
    worker_poll();
    if (poll) poll();
  };
  const auto work = [&](const Poll& own_poll) {
    guarded([&] {
      for (std::size_t at = next.fetch_add(chunk); at < count; at = next.fetch_add(chunk)) {
        own_poll();
        for (std::size_t i = at; i < std::min(at + chunk, count); ++i) task(i, own_poll);
      }
    });
  };

  std::vector<std::future<void>> workers;
  workers.reserve(threads);
  for (std::size_t started = 1; started < threads; ++started) {
    try {
      workers.push_back(std::async(std::launch::async, [&] { work(worker_poll); }));
    } catch (const std::system_error&) {
      break;  // The system has no more threads to give; those that started share the work.
    }
  }
  work(caller_poll);
  for (const auto& worker : workers) {
    while (worker.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
      guarded(caller_poll);
    }
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace poolsieve::detail
