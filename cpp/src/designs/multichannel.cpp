// Every constant and every draw here is part of what a seed means: none of them may change.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "check.hpp"
#include "designs/seating.hpp"
#include "poolsieve/structured.hpp"
#include "random.hpp"

namespace poolsieve::designs {
namespace {

using detail::Seating;

constexpr int kMostPasses = 200;
constexpr std::uint64_t kMostSteps = 200'000'000;

// What two samples cost that share `overlap` pools. Each further pool costs 256 times as much.
std::int64_t overlap_cost(std::size_t overlap) {
  if (overlap < 2) return 0;
  return static_cast<std::int64_t>(std::uint64_t{1} << (8 * std::min<std::size_t>(overlap - 2, 4)));
}

// Chooses the strokes to make with the pipette turned round. Two rack columns that meet in several
// plate columns overlap less if they go in the same way in some, and opposite ways in the others.
class Turns {
 public:
  explicit Turns(const Seating& strokes)
      : strokes_(&strokes),
        turned_(strokes.seats.size()),
        into_(strokes.pools),
        own_stroke_(strokes.pools, kNone) {
    for (Index stroke = 0; stroke < strokes.seats.size(); ++stroke) {
      into_[strokes.seats[stroke]].push_back(stroke);
    }
  }

  std::vector<bool> search(detail::Random random, const Poll& poll) && {
    for (int pass = 0; pass < kMostPasses; ++pass) {
      for (Index stroke = 0; stroke < turned_.size() && steps_ < kMostSteps; ++stroke) {
        const auto [now, then] = costs(stroke);
        // A turn that changes nothing may open the way for one that helps.
        if (then < now || (then == now && now > 0 && random.below(2) == 0)) turned_[stroke].flip();
      }
      if (poll) poll();
    }
    // Turning all the strokes of a rack column changes no overlap, so keep most of them straight.
    const auto weight = static_cast<std::ptrdiff_t>(strokes_->weight);
    for (auto first = turned_.begin(); first != turned_.end(); first += weight) {
      if (2 * std::count(first, first + weight, true) > weight) {
        std::for_each(first, first + weight, [](auto turn) { turn.flip(); });
      }
    }
    return std::move(turned_);
  }

 private:
  static constexpr Index kNone = ~Index{0};

  // The cost of the overlaps that `stroke` is part of: as it is, and the other way round.
  std::pair<std::int64_t, std::int64_t> costs(Index stroke) {
    const Indices& columns = strokes_->seats;
    const auto weight = static_cast<Index>(strokes_->weight);
    const Index first = stroke - (stroke % weight);
    for (Index own = first; own < first + weight; ++own) own_stroke_[columns[own]] = own;
    std::pair<std::int64_t, std::int64_t> total;
    for (const Index other : into_[columns[stroke]]) {
      if (other == stroke) continue;
      std::size_t with = 0;  // The plate columns that the two enter as they enter this one.
      std::size_t against = 0;
      const Index start = other - (other % weight);
      for (Index theirs = start; theirs < start + weight; ++theirs) {
        const Index own = own_stroke_[columns[theirs]];
        if (own == kNone) continue;
        const bool alike = (turned_[own] == turned_[theirs]) == (turned_[stroke] == turned_[other]);
        ++(alike ? with : against);
      }
      total.first += overlap_cost(with) + overlap_cost(against);
      total.second += overlap_cost(with - 1) + overlap_cost(against + 1);
      steps_ += weight;
    }
    for (Index own = first; own < first + weight; ++own) own_stroke_[columns[own]] = kNone;
    return total;
  }

  const Seating* strokes_;
  std::vector<bool> turned_;
  std::vector<Indices> into_;  // The strokes into each plate column.
  Indices own_stroke_;         // Scratch: by plate column, the stroke of one rack column.
  std::uint64_t steps_ = 0;
};

// The plate columns of each rack column, as a design of their own.
Seating choose_strokes(std::size_t rack_columns, std::size_t plate_columns, std::size_t weight,
                       std::uint64_t seed, const Poll& poll) {
  if (weight > 1) return Seating::of(balanced(rack_columns, plate_columns, weight, seed, poll));
  Seating strokes{plate_columns, 1, {}};
  for (Index column = 0; column < plate_columns; ++column) {
    const std::size_t extra = column < rack_columns % plate_columns ? 1 : 0;
    strokes.seats.insert(strokes.seats.end(), (rack_columns / plate_columns) + extra, column);
  }
  return strokes;
}

void check(std::size_t samples, std::size_t pools, std::size_t weight, std::size_t channels,
           bool turned) {
  detail::require(channels == 8 || channels == 12 || channels == 96, "channels", "8, 12 or 96",
                  channels);
  detail::require(weight > 0, "weight", "at least 1", weight);
  detail::check_design_size(samples, pools,
                            static_cast<double>(samples) * static_cast<double>(weight));
  if (turned && channels == 96) detail::fail("a head of 96 channels cannot be turned round");
  if (pools % channels != 0) {
    detail::fail("each stroke fills ", channels, " pools, so pools must be a multiple of ",
                 channels, ", such as ", ((pools / channels) + 1) * channels, "; got ", pools);
  }
  if (weight > pools / channels) {
    detail::fail("a weight of ", weight, " with ", channels, " channels needs at least ",
                 weight * channels, " pools, got ", pools);
  }
}

}  // namespace

Design multichannel(std::size_t samples, std::size_t pools, std::size_t weight,
                    std::size_t channels, std::uint64_t seed, bool turned, const Poll& poll) {
  check(samples, pools, weight, channels, turned);
  const std::size_t rack_columns = (samples + channels - 1) / channels;
  const Seating strokes = choose_strokes(rack_columns, pools / channels, weight, seed, poll);
  const std::vector<bool> turns = turned && weight > 1
                                      ? Turns(strokes).search(detail::Random(seed, 2), poll)
                                      : std::vector<bool>(strokes.seats.size());
  Seating seating{pools, weight, {}};
  seating.seats.reserve(samples * weight);
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const std::size_t first = (sample / channels) * weight;
    const std::size_t channel = sample % channels;
    for (std::size_t stroke = first; stroke < first + weight; ++stroke) {
      const std::size_t well = turns[stroke] ? channels - 1 - channel : channel;
      seating.seats.push_back(static_cast<Index>((strokes.seats[stroke] * channels) + well));
    }
  }
  return seating.design();
}

}  // namespace poolsieve::designs
