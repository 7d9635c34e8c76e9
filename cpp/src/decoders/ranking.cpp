#include "decoders/ranking.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>

namespace poolsieve::detail {
namespace {

constexpr std::size_t kShortList = 128;
constexpr float kLowest = std::numeric_limits<float>::lowest();

/// A high value that at least `rank` of the values reach. Scores are in no order that a branch
/// predictor could learn, so this partitions without branches.
float bar_for(std::vector<float> values, std::size_t rank) {
  std::size_t size = values.size();
  while (size >= 6 * rank) {  // Merging groups lowers the bar a little, and shortens the search.
    const std::size_t half = size / 2;
    size -= half;
    for (std::size_t at = 0; at < half; ++at) values[at] = std::max(values[at], values[size + at]);
  }
  std::vector<float> lower(size);
  for (int round = 0; round < 64; ++round) {
    const float x = values[0];
    const float y = values[size / 2];
    const float pivot = std::max(std::min(x, y), std::min(std::max(x, y), values[size - 1]));
    std::size_t above = 0;
    std::size_t below = 0;
    for (std::size_t at = 0; at < size; ++at) {
      const float value = values[at];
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

/// Sorts a short list by counting, for each entry, those that go before it. That is quadratic, but
/// runs on vectors with no branch. It misplaces scores that are equal in single precision alone.
/// `scale` brings the scores within the range of a float.
void sort_roughly(std::vector<Ranking::Entry>& entries, double scale) {
  const std::size_t size = entries.size();
  std::array<float, kShortList> scores{};
  std::array<std::int32_t, kShortList> samples{};
  for (std::size_t at = 0; at < size; ++at) {
    scores[at] = static_cast<float>(entries[at].score / scale);
    samples[at] = static_cast<std::int32_t>(entries[at].sample);
  }
  std::vector<Ranking::Entry> sorted(size);
  for (std::size_t at = 0; at < size; ++at) {
    std::uint32_t place = 0;
    for (std::size_t other = 0; other < size; ++other) {
      const std::uint32_t higher = scores[other] > scores[at] ? 1 : 0;
      const std::uint32_t equal = scores[other] == scores[at] ? 1 : 0;
      const std::uint32_t earlier = samples[other] < samples[at] ? 1 : 0;
      place += higher | (equal & earlier);
    }
    sorted[place] = entries[at];
  }
  entries.swap(sorted);
}

}  // namespace

Ranking::Ranking(const Design& design, const Results& results, double a, double b)
    : matrix_(&DesignAccess::matrix(design)), evidence_(design, results), a_(a), b_(b) {}

std::vector<double> Ranking::scores() const {
  std::vector<double> all(size());
  for (std::size_t sample = 0; sample < size(); ++sample) all[sample] = score_of(sample);
  return all;
}

Indices Ranking::contenders(std::size_t count) const {
  const std::uint32_t* const positive = evidence_.positive().data();
  const std::uint32_t* const readable = evidence_.readable().data();
  const auto share = static_cast<float>(b_ / (a_ + b_));
  const std::size_t blocks = size() / kBlock;
  std::vector<float> best(blocks * kLanes);
  matrix_->kernel().best_scores(positive, readable, blocks, share, best.data());

  // If `count` groups each have a sample that reaches the bar, no sample under it is needed.
  // The slack covers the rounding of two rough scores.
  const float slack = static_cast<float>(matrix_->shape().max_weight) * 0x1p-20F;
  const float bar = count <= best.size() ? bar_for(best, count) - slack : kLowest;
  Indices groups(best.size());
  std::size_t reached = 0;
  for (Index group = 0; group < best.size(); ++group) {
    groups[reached] = group;
    reached += static_cast<std::size_t>(best[group] >= bar);
  }

  Indices samples(reached * kLanes + size() % kBlock);
  std::size_t found = 0;
  const auto consider = [&](std::size_t sample) {
    samples[found] = static_cast<Index>(sample);
    found +=
        static_cast<std::size_t>(rough_score(share, positive[sample], readable[sample]) >= bar);
  };
  for (std::size_t at = 0; at < reached; ++at) {
    const std::size_t first = group_start(groups[at]);
    for (std::size_t row = 0; row < kLanes; ++row) consider(first + row * kLanes);
  }
  for (std::size_t sample = blocks * kBlock; sample < size(); ++sample) consider(sample);
  samples.resize(found);
  return samples;
}

std::vector<Ranking::Entry> Ranking::top(std::size_t count) const {
  count = std::min(count, size());
  if (count == 0) return {};
  const Indices samples = contenders(count);
  std::vector<Entry> entries(samples.size());
  std::transform(samples.begin(), samples.end(), entries.begin(),
                 [this](Index sample) { return Entry{score_of(sample), sample}; });
  const auto better = [](const Entry& x, const Entry& y) {
    return x.score != y.score ? x.score > y.score : x.sample < y.sample;
  };
  if (entries.size() <= kShortList) {
    sort_roughly(entries, a_ + b_);
  } else if (entries.size() > 2 * count) {
    std::nth_element(entries.data(), &entries[count], entries.data() + entries.size(), better);
    entries.resize(count);
  }
  if (!std::is_sorted(entries.begin(), entries.end(), better)) {
    std::sort(entries.begin(), entries.end(), better);
  }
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
