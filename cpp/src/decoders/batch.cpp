#include "decoders/batch.hpp"

#include <algorithm>
#include <atomic>

#include "decoders/evidence.hpp"
#include "decoders/lane_block.hpp"
#include "parallel.hpp"

namespace poolsieve {
namespace detail {
namespace {

constexpr std::uint64_t kBytesForAllBlocks = 1U << 30U;

Indices decode_alone(const Design& design, Run run, const Decoder& decoder, const Poll& poll) {
  if (run.results != nullptr) return decoder.support(design, *run.results, poll);
  std::vector<std::uint8_t> outcomes(design.n_pools());
  std::transform(run.flags, run.flags + outcomes.size(), outcomes.begin(),
                 [](std::uint8_t flag) { return flag != 0; });
  return decoder.support(design, Results::from_binary(outcomes), poll);
}

void decode_in_lanes(const LaneRule& rule, const std::vector<Lane>& lanes, std::size_t threads,
                     const Poll& poll) {
  const std::size_t width = rule.kernel->width();
  const auto room = static_cast<std::size_t>(kBytesForAllBlocks / rule.block_bytes());
  const std::size_t workers = thread_count(threads, std::min(divide_up(lanes.size(), width), room));
  std::atomic<std::size_t> next{0};
  parallel_for(workers, workers, poll, [&](std::size_t /*worker*/, const Poll& own_poll) {
    LaneBlock block(rule);
    for (std::size_t at = next.fetch_add(width); at < lanes.size(); at = next.fetch_add(width)) {
      own_poll();
      block.decode(&lanes[at], std::min(width, lanes.size() - at));
    }
  });
}

}  // namespace

std::vector<Indices> decode_runs(const Design& design, const std::vector<Run>& runs,
                                 const Decoder& decoder, std::size_t threads, const Poll& poll) {
  std::vector<Indices> supports(runs.size());
  const auto rule = LaneRule::of(design, decoder, runs.size());
  std::vector<Lane> together;
  std::vector<Lane> alone;
  for (std::size_t at = 0; at < runs.size(); ++at) {
    if (runs[at].results != nullptr) check_results(design, *runs[at].results);
    (rule && rule->takes(runs[at]) ? together : alone).push_back({runs[at], &supports[at]});
  }
  if (rule) {
    for (std::size_t left = together.size() % rule->kernel->width();
         left != 0 && left < rule->fewest_runs(); --left) {
      alone.push_back(together.back());
      together.pop_back();
    }
    if (!together.empty()) decode_in_lanes(*rule, together, threads, poll);
  }
  parallel_for(alone.size(), threads, poll, [&](std::size_t at, const Poll& own_poll) {
    *alone[at].support = decode_alone(design, alone[at].run, decoder, own_poll);
  });
  return supports;
}

}  // namespace detail

std::vector<Indices> decode_batch(const Design& design, const std::vector<Results>& runs,
                                  const Decoder& decoder, std::size_t threads, const Poll& poll) {
  std::vector<detail::Run> views(runs.size());
  for (std::size_t at = 0; at < runs.size(); ++at) views[at].results = &runs[at];
  return detail::decode_runs(design, views, decoder, threads, poll);
}

}  // namespace poolsieve
