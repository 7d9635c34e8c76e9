#include "decoders/model/inhibition.hpp"

#include <algorithm>
#include <cmath>

namespace poolsieve::detail {
namespace {

constexpr double kLeastSpread = 0.25;  // Of a control's Ct. A few wells can agree by chance.
constexpr double kNoticed = 3.5;       // The spreads from which a late control is more than noise.
constexpr double kUnequal = 0.08;      // Target and control are delayed alike, to this share.
constexpr double kCompetes = 2;  // A target this many cycles ahead may use up the reagents first.
constexpr double kCompetitionEvidence = 4;  // The log likelihood ratio that shows that it does.

double quantile(const std::vector<double>& sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  const double above = sorted[std::min(below + 1, sorted.size() - 1)];
  return sorted[below] + (place - static_cast<double>(below)) * (above - sorted[below]);
}

struct Baseline {
  double ct = 0;
  double spread = 0;
};

/// From the earliest group of Cts, since half of all large pools may hold an inhibitor.
Baseline baseline_of(std::vector<double> cts) {
  if (cts.empty()) return {};
  std::sort(cts.begin(), cts.end());
  const double rough = std::clamp(quantile(cts, 0.2) - quantile(cts, 0.03), kLeastSpread, 1.5);
  cts.erase(std::upper_bound(cts.begin(), cts.end(), quantile(cts, 0.12) + 4.5 * rough), cts.end());
  const double quartiles = quantile(cts, 0.75) - quantile(cts, 0.25);
  return {quantile(cts, 0.5), std::max(quartiles / 1.349, kLeastSpread)};
}

/// Whether the control is late more often beside a strong target than elsewhere.
bool shows_competition(const std::vector<Delay>& found, const Mask& strong) {
  double late = 0;
  double late_elsewhere = 0.5;
  for (std::size_t pool = 0; pool < found.size(); ++pool) {
    if (found[pool].cycles > 0) ++(strong.test(pool) ? late : late_elsewhere);
  }
  const auto wells = static_cast<double>(strong.count());
  const double rate = late_elsewhere / (static_cast<double>(found.size()) - wells + 1);
  if (late <= rate * wells) return false;
  const double share = late / (wells + 0.5);
  return late * std::log(share / rate) + (wells - late) * std::log((1 - share) / (1 - rate)) >
         kCompetitionEvidence;
}

}  // namespace

std::vector<Delay> delays(const TestRound& round) {
  const std::vector<double>& control = round.results.control_ct();
  if (control.empty()) return {};
  const Geometry& geometry = *round.geometry;
  std::vector<std::vector<double>> by_plate(geometry.n_plates());
  for (Index pool = 0; pool < control.size(); ++pool) {
    if (!std::isnan(control[pool])) by_plate[geometry.plate_of(pool)].push_back(control[pool]);
  }
  std::vector<Baseline> baselines(by_plate.size());
  std::transform(by_plate.begin(), by_plate.end(), baselines.begin(), baseline_of);

  std::vector<Delay> found(control.size());
  Mask strong(control.size());
  for (Index pool = 0; pool < control.size(); ++pool) {
    const auto [ct, spread] = baselines[geometry.plate_of(pool)];
    if (round.results.ct()[pool] < ct - kCompetes) strong.set(pool);
    const double late = control[pool] - ct;
    if (late > kNoticed * spread)
      found[pool] = {late, spread * spread + std::pow(kUnequal * late, 2)};
  }
  if (!shows_competition(found, strong)) return found;
  // Such a delay may also be a strong sample's own inhibitor, which leaves the Ct in some doubt.
  for (const Index pool : strong.indices())
    found[pool] = {0, std::min(found[pool].cycles / 2, 2.0)};
  return found;
}

}  // namespace poolsieve::detail
