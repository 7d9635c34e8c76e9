#include "decoders/model/readings.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>
#include <utility>

#include "check.hpp"
#include "decoders/evidence.hpp"
#include "findings.hpp"

namespace poolsieve {
namespace detail {
namespace {

// The chances on any day, each shared among the ways in which it can happen.
constexpr double kTurned = 0.005;
constexpr double kAnySwap = 0.02;

constexpr std::size_t kPlatesTried = 2;
constexpr std::size_t kManyPlates = 32;
constexpr std::size_t kSwapsTried = 6;
constexpr std::array<std::array<int, 2>, 4> kSides{{{0, 1}, {0, -1}, {1, 0}, {-1, 0}}};

/// A mishap moves what belongs in the n-th of some wells, in one order, to the n-th in another.
struct Way {
  enum Wells : std::uint8_t { kAll, kAllButControls, kPoolsOnly };
  enum Move : std::uint8_t { kReverse, kRowsToColumns, kColumnsToRows };
  Wells wells;
  Move move;
};

std::vector<Way> ways_of(Orientation orientation) {
  if (orientation == Orientation::kRotated) {
    return {{Way::kAll, Way::kReverse}, {Way::kPoolsOnly, Way::kReverse}};
  }
  return {{Way::kAllButControls, Way::kRowsToColumns},
          {Way::kAllButControls, Way::kColumnsToRows},
          {Way::kPoolsOnly, Way::kRowsToColumns},
          {Way::kPoolsOnly, Way::kColumnsToRows}};
}

void turn(const Geometry& geometry, Index plate, Way way, OtherReading& reading) {
  const auto listed = [&](bool by_rows) {
    Indices contents;
    const Index inner = by_rows ? geometry.columns() : geometry.rows();
    for (Index at = 0; at < geometry.rows() * geometry.columns(); ++at) {
      const Index held = by_rows ? geometry.at(plate, at / inner, at % inner)
                                 : geometry.at(plate, at % inner, at / inner);
      const bool skipped = way.wells == Way::kPoolsOnly
                               ? held >= Geometry::kControl
                               : way.wells == Way::kAllButControls && held == Geometry::kControl;
      if (!skipped) contents.push_back(held == Geometry::kControl ? kNoPool : held);
    }
    return contents;
  };
  const Indices meant = listed(way.move != Way::kColumnsToRows);
  Indices reached = listed(way.move != Way::kRowsToColumns);
  if (way.move == Way::kReverse) std::reverse(reached.begin(), reached.end());
  for (std::size_t at = 0; at < meant.size(); ++at) {
    if (meant[at] == kNoPool) continue;
    reading.read_as[meant[at]] = reached[at];
    reading.pools.push_back(meant[at]);
  }
}

Indices unchanged(std::size_t pools) {
  Indices read_as(pools);
  std::iota(read_as.begin(), read_as.end(), 0);
  return read_as;
}

void measure(const Design& design, const Results& results, OtherReading& reading) {
  const Results other = reread(results, reading.read_as);
  reading.stranded = results.positive().count() - other.positive().count();
  reading.unexplained = reading.stranded + uncovered_pools(design, other).size();
}

/// All the plates, and then, if there are several, those with the most uncovered pools, each alone.
/// Among many plates, only where enough pools are uncovered, since each try counts all samples.
std::vector<Indices> plates_to_try(const Geometry& geometry, const Indices& uncovered,
                                   const Results& results) {
  std::vector<Indices> tried{unchanged(geometry.n_plates())};
  if (geometry.n_plates() == 1) return tried;
  const bool is_many = geometry.n_plates() > kManyPlates && !uncovered.empty();
  if (is_many && kManyPlates * uncovered.size() < results.positive().count()) tried.clear();
  std::vector<std::size_t> counts(geometry.n_plates());
  for (const Index pool : uncovered) ++counts[geometry.plate_of(pool)];
  for (std::size_t left = kPlatesTried; left > 0; --left) {
    const auto most = std::max_element(counts.begin(), counts.end());
    if (std::exchange(*most, 0) > (is_many ? 1U : 0U))
      tried.push_back({static_cast<Index>(most - counts.begin())});
  }
  return tried;
}

}  // namespace

void best_first(std::vector<OtherReading>& readings) {
  const auto rank = [](const OtherReading& reading) {
    const auto unread = std::count(reading.read_as.begin(), reading.read_as.end(), kNoPool);
    return std::tuple(reading.stranded, reading.unexplained, unread);
  };
  std::stable_sort(readings.begin(), readings.end(),
                   [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
}

Indices uncovered_pools(const Design& design, const Results& results) {
  return pools_with_none(design, results, Evidence(design, results).candidates()).indices();
}

std::vector<OtherReading> turnings(const Design& design, const Results& results,
                                   const Geometry& geometry, Orientation orientation,
                                   const Indices& uncovered) {
  const char* const name =
      orientation == Orientation::kRotated ? code::kRotated : code::kTransposed;
  const Indices as_read = unchanged(results.n_pools());
  std::vector<OtherReading> readings;
  for (const Indices& plates : plates_to_try(geometry, uncovered, results)) {
    for (const Way way : ways_of(orientation)) {
      OtherReading reading{name, kTurned, {}, as_read};
      for (const Index plate : plates) turn(geometry, plate, way, reading);
      const auto same = [&](const OtherReading& other) { return other.read_as == reading.read_as; };
      if (reading.read_as == as_read || std::any_of(readings.begin(), readings.end(), same))
        continue;
      std::sort(reading.pools.begin(), reading.pools.end());
      measure(design, results, reading);
      readings.push_back(std::move(reading));
    }
  }
  for (OtherReading& reading : readings) reading.prior /= static_cast<double>(readings.size());
  best_first(readings);
  return readings;
}

OtherReading swapping(const Design& design, const Results& results, Index first, Index second) {
  // A plate has about two pairs of neighbours for each well.
  const double pairs = 2 * std::min(static_cast<double>(results.n_pools()), 96.0);
  OtherReading reading{code::kSwapped,
                       kAnySwap / pairs,
                       {std::min(first, second), std::max(first, second)},
                       unchanged(results.n_pools())};
  std::swap(reading.read_as[first], reading.read_as[second]);
  measure(design, results, reading);
  return reading;
}

std::vector<OtherReading> swappings(const Design& design, const Results& results,
                                    const Geometry& geometry, const Indices& odd) {
  Mask is_odd(results.n_pools());
  for (const Index pool : odd) is_odd.set(pool);
  const Evidence evidence(design, results);
  // Pairs with their merit: the odd pools that they would put right.
  std::vector<std::pair<std::pair<Index, Index>, int>> pairs;
  const auto offer = [&](Index pool, int merit, const Indices& own) {
    for (const auto [down, right] : kSides) {
      const Index other = geometry.beside(pool, down, right);
      if (other == kNoPool || !results.positive().test(other)) continue;
      if (std::binary_search(own.begin(), own.end(), other)) continue;
      pairs.emplace_back(std::minmax(pool, other), merit + (is_odd.test(other) ? 2 : 0));
    }
  };
  Indices members;
  Indices own;
  for (const Index pool : odd) {
    if (!results.positive().test(pool)) {
      offer(pool, 2, {});
      continue;
    }
    if (!results.ct().empty()) offer(pool, 0, {});  // Two Cts may have changed places.
    design.samples_of(pool, members);
    for (const Index sample : members) {
      if (evidence.positive()[sample] + 1 != evidence.readable()[sample]) continue;
      design.pools_of(sample, own);
      const auto helped =
          std::count_if(own.begin(), own.end(), [&](Index each) { return is_odd.test(each); });
      const auto dark = std::find_if(own.begin(), own.end(),
                                     [&](Index each) { return results.negative().test(each); });
      offer(*dark, static_cast<int>(helped), own);
    }
  }
  std::stable_sort(pairs.begin(), pairs.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  std::vector<OtherReading> readings;
  for (const auto& [pair, merit] : pairs) {
    const Indices pools{pair.first, pair.second};
    const auto same = [&](const OtherReading& other) { return other.pools == pools; };
    if (merit < 2 || readings.size() == kSwapsTried) break;
    if (std::any_of(readings.begin(), readings.end(), same)) continue;
    readings.push_back(swapping(design, results, pair.first, pair.second));
  }
  best_first(readings);
  return readings;
}

}  // namespace detail

Reoriented reorient(const Design& design, const Results& results, const Layout& layout,
                    Orientation orientation) {
  detail::check_results(design, results);
  layout.validate(design.n_pools());
  detail::require(orientation == Orientation::kRotated || orientation == Orientation::kTransposed,
                  "the orientation", "kRotated or kTransposed", static_cast<int>(orientation));
  const detail::Geometry geometry(layout, design.n_pools());
  const Indices uncovered = detail::uncovered_pools(design, results);
  const auto readings = detail::turnings(design, results, geometry, orientation, uncovered);
  if (readings.empty()) detail::fail("reorienting this layout would move no pool");
  const detail::OtherReading& best = readings.front();
  const bool all = geometry.n_plates() > 1 && best.pools.size() == design.n_pools();
  Finding finding{detail::code::kReoriented, Severity::kCheck, {}, best.pools};
  finding.figures = {static_cast<double>(orientation), all ? 1.0 : 0.0};
  finding.message = describe(finding);
  return {detail::reread(results, best.read_as), best.read_as, finding,
          static_cast<std::ptrdiff_t>(best.unexplained) -
              static_cast<std::ptrdiff_t>(uncovered.size())};
}

}  // namespace poolsieve
