#include "decoders/model/grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace poolsieve::detail::bayes {
namespace {

constexpr double kCoarse = 0.7;
constexpr double kCell = 0.04;
constexpr float kHugeLoad = 1e22F;

}  // namespace

Grid::Grid(const Plate& plate, const Priors& priors, const std::vector<float>& measured) {
  const Parameters typical = priors.typical();
  const bool stated = priors.assay_is_stated();
  const double noise = std::exp(typical.values[kNoise]);
  step = stated ? std::clamp(0.8 * noise, 0.1, 0.25) : 0.22;

  double least = plate.pools().empty() ? 0 : plate.pools().front().dilution;
  double most = least;
  for (const Pool& pool : plate.pools()) {
    least = std::min<double>(least, pool.dilution);
    most = std::max<double>(most, pool.dilution);
  }
  const double limit = typical.values[kLimit];
  const bool limit_is_known = stated || !plate.has_ct();
  bottom = least + limit - (limit_is_known ? (typical.counts ? 5.5 : 2.5) : 7.5);
  top = most + limit + (limit_is_known ? 2 : 4);
  for (const Index pool : plate.with_ct()) {
    const double alone = measured[pool] + plate.pools()[pool].dilution;
    bottom = std::min(bottom, std::max(alone - 3, least - 12));
    top = std::max(top, alone + 1.5 + 3 * noise);
  }
  top = std::min(top, 48.0);

  // The nodes wanted in each small cell.
  std::vector<float> wanted(static_cast<std::size_t>((top - bottom) / kCell) + 1,
                            static_cast<float>(kCell / kCoarse));
  top = bottom + kCell * static_cast<double>(wanted.size());
  const auto refine = [&](double from, double to, double spacing) {
    const auto cell = [&](double level) {
      return static_cast<std::size_t>(std::clamp(level - bottom, 0.0, top - bottom) / kCell);
    };
    const auto density = static_cast<float>(kCell / spacing);
    for (std::size_t at = cell(from); at < cell(to); ++at)
      wanted[at] = std::max(wanted[at], density);
  };
  if (limit_is_known && priors.chance_of_counting(false) > 0.1) {
    for (const Band& band : plate.bands()) {
      const auto [small, large] =
          std::minmax_element(plate.pools().begin() + band.first, plate.pools().begin() + band.last,
                              [](const Pool& a, const Pool& b) { return a.dilution < b.dilution; });
      refine(limit + small->dilution - 0.1, limit + large->dilution + 0.15,
             std::max(0.05, (large->dilution - small->dilution) / 16.0));
    }
  }
  for (const Index pool : plate.with_ct()) {
    const double alone = measured[pool] + plate.pools()[pool].dilution;
    refine(alone - 0.8 - noise, alone + 0.3 + noise, step);
  }

  const double total = std::accumulate(wanted.begin(), wanted.end(), 0.0);
  nodes = std::min(padded(static_cast<std::size_t>(0.92 * total) + 2), kMostNodes);
  const double each = total / static_cast<double>(nodes - 2);
  step *= each;
  double edge = bottom;
  double sum = 0;
  std::size_t cell = 0;
  for (std::size_t node = 1; node + 1 < nodes; ++node) {
    const double goal = each * static_cast<double>(node);
    while (cell + 1 < wanted.size() && sum + wanted[cell] < goal) sum += wanted[cell++];
    const double next = bottom + kCell * (static_cast<double>(cell) + (goal - sum) / wanted[cell]);
    levels[node] = static_cast<float>((edge + next) / 2);
    widths[node] = static_cast<float>(next - edge);
    loads[node] = quick_exp(levels[node]);
    edge = next;
  }
  levels[0] = -1e3F;
  levels[nodes - 1] = static_cast<float>(top + 1);
  loads[nodes - 1] = kHugeLoad;
  for (std::size_t node = 1; node < nodes; ++node) exact_loads[node] = ExactLoad(loads[node]);
}

}  // namespace poolsieve::detail::bayes
