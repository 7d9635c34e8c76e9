#include "decoders/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace poolsieve::detail {
namespace {

constexpr double kLowest = std::numeric_limits<double>::lowest();

/// A high value that at least `rank` of the values reach. Scores are in no order that a branch
/// predictor could learn, so this partitions without branches.
double bar_for(std::vector<double> values, std::size_t rank) {
  std::size_t size = values.size();
  while (size >= 6 * rank) {  // Merging groups lowers the bar a little, and shortens the search.
    const std::size_t half = size / 2;
    size -= half;
    for (std::size_t at = 0; at < half; ++at) values[at] = std::max(values[at], values[size + at]);
  }
  std::vector<double> lower(size);
  for (int round = 0; round < 64; ++round) {
    const double x = values[0];
    const double y = values[size / 2];
    const double pivot = std::max(std::min(x, y), std::min(std::max(x, y), values[size - 1]));
    std::size_t above = 0;
    std::size_t below = 0;
    for (std::size_t at = 0; at < size; ++at) {
      const double value = values[at];
      values[above] = value;
      lower[below] = value;
      above += static_cast<std::size_t>(value > pivot);
      below += static_cast<std::size_t>(value < pivot);
    }
    if (rank <= above) {
      size = above;
    } else if (rank <= size - below) {
      return pivot;
    } else {
      rank -= size - below;
      size = below;
      values.swap(lower);
    }
  }
  // The pivots have been unlucky: finish with a method that has a bound.
  std::partial_sort(values.data(), values.data() + rank, values.data() + size, std::greater<>());
  return values[rank - 1];
}

}  // namespace

Ranking::Ranking(const Design& design, const Results& results, double a, double b)
    : matrix_(&DesignAccess::matrix(design)), evidence_(design, results), a_(a), b_(b) {}

std::vector<double> Ranking::scores() const {
  std::vector<double> all(size());
  for (std::size_t sample = 0; sample < size(); ++sample) all[sample] = score_of(sample);
  return all;
}

std::vector<double> Ranking::best_of_groups() const {
  const std::size_t blocks = size() / kBlock;
  std::vector<double> best(divide_up(size(), kBlock) * kLanes, kLowest);
  matrix_->kernel().best_scores(evidence_.positive().data(), evidence_.readable().data(), blocks,
                                a_, b_, best.data());
  for (std::size_t sample = blocks * kBlock; sample < size(); ++sample) {
    double& most = best[blocks * kLanes + sample % kLanes];
    most = std::max(most, score_of(sample));
  }
  return best;
}

std::vector<Ranking::Entry> Ranking::top(std::size_t count) const {
  count = std::min(count, size());
  if (count == 0) return {};
  // If `count` groups each have a sample that reaches the bar, no sample under it is needed.
  const std::vector<double> best = best_of_groups();
  const double bar = count <= best.size() ? bar_for(best, count) : kLowest;
  std::vector<Entry> entries(2 * count + kLanes);
  std::size_t found = 0;
  for (std::size_t group = 0; group < best.size(); ++group) {
    if (best[group] < bar) continue;
    if (entries.size() < found + kLanes) entries.resize(2 * entries.size());
    const std::size_t end = std::min(group_start(group) + kBlock, size());
    for (std::size_t sample = group_start(group); sample < end; sample += kLanes) {
      const double value = score_of(sample);
      entries[found] = {value, static_cast<Index>(sample)};
      found += static_cast<std::size_t>(value >= bar);
    }
  }
  const auto better = [](const Entry& x, const Entry& y) {
    return x.score != y.score ? x.score > y.score : x.sample < y.sample;
  };
  if (found > 2 * count) {
    std::nth_element(entries.data(), entries.data() + count, entries.data() + found, better);
    found = count;
  }
  std::sort(entries.data(), entries.data() + found, better);
  entries.resize(count);
  return entries;
}

std::vector<Ranking::Level> Ranking::levels() const {
  const double lowest = -b_ * matrix_->shape().max_weight;
  const double range = a_ * matrix_->shape().max_weight - lowest;
  if (a_ == std::floor(a_) && b_ == std::floor(b_) && range > 0 && range < 65536) {
    // Small whole scores, as with the paper's a and b, can be counted.
    Counts samples(static_cast<std::size_t>(range) + 1);
    const auto step = static_cast<std::uint32_t>(a_ + b_);
    const auto penalty = static_cast<std::uint32_t>(b_);
    std::uint32_t* const tally = samples.data();
    const std::uint32_t* const positive = evidence_.positive().data();
    const std::uint32_t* const readable = evidence_.readable().data();
    const auto zero = static_cast<std::uint32_t>(-lowest);
    for (std::size_t sample = 0, end = size(); sample < end; ++sample) {
      ++tally[zero + step * positive[sample] - penalty * readable[sample]];
    }
    std::vector<Level> found(samples.size() + 1);
    std::size_t used = 0;
    for (std::size_t at = samples.size(); at-- > 0;) {
      found[used] = {lowest + static_cast<std::int32_t>(at), samples[at]};
      used += static_cast<std::size_t>(samples[at] != 0);
    }
    found.resize(used);
    return found;
  }
  return levels_of(top(size()));
}

std::vector<Ranking::Level> Ranking::levels_of(const std::vector<Entry>& sorted) {
  std::vector<Level> found;
  found.reserve(sorted.size());
  for (const Entry& entry : sorted) {
    if (found.empty() || found.back().score != entry.score) found.push_back({entry.score, 0});
    ++found.back().samples;
  }
  return found;
}

}  // namespace poolsieve::detail
