#include "decoders/inference/groups.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace poolsieve::detail::bayes {
namespace {

/// In a fixed order, which vectors can follow.
double dot(const std::vector<double>& a, const std::vector<double>& b) noexcept {
  std::array<double, 8> sums{};
  for (std::size_t first = 0; first < a.size(); first += sums.size()) {
    for (std::size_t at = 0; at < sums.size(); ++at) sums[at] += a[first + at] * b[first + at];
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace

Groups::Groups(const Model& model, const Candidates& candidates)
    : model_(model),
      candidates_(candidates),
      nodes_(model.grid().nodes),
      ratios_(model.n_kinds()),
      ones_(nodes_, 1),
      masses_(nodes_),
      all_below_(nodes_),
      strongest_(nodes_),
      scratch_(nodes_) {
  const Plate& plate = model.plate();
  const Priors& priors = model.priors();
  Indices group_of(plate.pools().size(), kNoPool);
  for (Index number = 0; number < candidates.size(); ++number) {
    Index pool = kNoPool;
    Equals own{{}, {}, priors.learns_prevalence() ? 0 : priors.chance(candidates[number].sample)};
    for (const Index each : candidates[number].pools) {
      if (plate.pools()[each].round == 0) {
        pool = each;
      } else {
        own.own_tests.push_back(model.example_of(model.kind_of(each)));
      }
    }
    const bool is_new = pool == kNoPool || group_of[pool] == kNoPool;
    if (is_new && pool != kNoPool) group_of[pool] = static_cast<Index>(groups_.size());
    auto& members =
        (is_new ? groups_.emplace_back(Group{pool, {}}) : groups_[group_of[pool]]).members;
    const auto equals = std::find_if(members.begin(), members.end(), [&](const Equals& each) {
      return each.prior == own.prior && each.own_tests == own.own_tests;
    });
    (equals == members.end() ? members.emplace_back(own) : *equals).candidates.push_back(number);
  }
  const auto same = [](const Equals& a, const Equals& b) {
    return a.candidates.size() == b.candidates.size() && a.prior == b.prior &&
           a.own_tests == b.own_tests;
  };
  for (std::size_t at = 1; at < groups_.size(); ++at) {
    const auto& last = groups_[at - 1].members;
    const auto& members = groups_[at].members;
    groups_[at].is_like_last =
        std::equal(members.begin(), members.end(), last.begin(), last.end(), same);
  }
}

void Groups::read(State& state) {
  for (Index kind = 0; kind < ratios_.size(); ++kind) {
    const float* const row = state.row(model_.example_of(kind));
    ratios_[kind].resize(nodes_);
    for (std::size_t node = 0; node < nodes_; ++node)
      ratios_[kind][node] = quick_exp(row[node] - row[0]);
  }
  log_empty_ = 0;
  for (Index pool = 0; pool < model_.plate().pools().size(); ++pool)
    log_empty_ += state.row(pool)[0];
}

const Groups::Values& Groups::ratios(Index pool) const {
  return pool == kNoPool ? ones_ : ratios_[model_.kind_of(pool)];
}

void Groups::set_masses(const LevelPrior& levels) {
  for (std::size_t node = 0; node < nodes_; ++node)
    masses_[node] = quick_exp(levels.log_masses[node]);
}

double Groups::accumulate(const Group& group, const LevelPrior& levels, double prevalence) {
  if (below_.size() < group.members.size()) below_.resize(group.members.size());
  all_below_ = ones_;
  double log_scale = 0;
  for (std::size_t at = 0; at < group.members.size(); ++at) {
    const Equals& equals = group.members[at];
    const double chance = equals.prior == 0 ? prevalence : equals.prior;
    Values& below = below_[at] = masses_;
    for (const Index test : equals.own_tests) {
      const Values& ratio = ratios(test);
      for (std::size_t node = 0; node < nodes_; ++node) below[node] *= ratio[node];
    }
    below[0] = (1 - chance) / chance + levels.below;
    std::partial_sum(below.begin(), below.end(), below.begin());
    log_scale += static_cast<double>(equals.candidates.size()) * std::log(below.back() * chance);
    const double scale = 1 / below.back();
    for (double& each : below) each *= scale;
    scratch_ = below;
    for (std::size_t power = equals.candidates.size();; power /= 2) {
      if (power % 2 == 1) {
        for (std::size_t node = 0; node < nodes_; ++node) all_below_[node] *= scratch_[node];
      }
      if (power == 1) break;
      for (double& each : scratch_) each *= each;
    }
  }
  strongest_[0] = all_below_[0];
  for (std::size_t node = 1; node < nodes_; ++node)
    strongest_[node] = all_below_[node] - all_below_[node - 1];
  return log_scale;
}

double Groups::log_evidence(const LevelPrior& levels, double prevalence) {
  set_masses(levels);
  double sum = log_empty_;
  double log_scale = 0;
  for (const Group& group : groups_) {
    if (!group.is_like_last) log_scale = accumulate(group, levels, prevalence);
    sum += log_scale + std::log(dot(strongest_, ratios(group.pool)));
  }
  return sum;
}

/// Whatever would light the pool when empty does so beside samples that are too weak for it too.
void Groups::add_faults(const State& state, const Group& group, double sum, Tally& tally) const {
  const Values& ratio = ratios(group.pool);
  const Band& band = model_.plate().band_of(group.pool);
  const Instrument& in = state.instruments()[band.setup];
  Faults& faults = tally.faults[group.pool];
  double unlit = 0;
  for (std::size_t node = 0; node < nodes_; ++node)
    unlit += strongest_[node] * std::min(ratio[node], 1.0);
  const auto share = static_cast<float>(unlit / sum);
  if (band.reading == Reading::kNegative) {
    faults.dropout += static_cast<float>(ratio.back() * (1 - strongest_[0]) / sum);
  } else if (band.reading == Reading::kPositive) {
    faults.stray += share;
  } else {
    const Causes causes =
        causes_of<true>(in, curve_of<true>(in, model_.measured(group.pool)), 0, level_of(0));
    faults.stray += share * causes.stray / causes.sum();
    faults.late += share * causes.late / causes.sum();
    faults.leak += share * causes.leak / causes.sum();
  }
}

double Groups::add_chances(const State& state, const LevelPrior& levels, double prevalence,
                           Tally& tally) {
  set_masses(levels);
  const Row& level_of_node = model_.grid().levels;
  const float visible_level = Model::visible_level(state.instruments()[0]);
  double carriers = 0;
  for (const Group& group : groups_) {
    if (!group.is_like_last) accumulate(group, levels, prevalence);
    const Values& ratio = ratios(group.pool);
    const double sum = dot(strongest_, ratio);
    if (group.pool != kNoPool) add_faults(state, group, sum, tally);
    for (std::size_t at = 0; at < group.members.size(); ++at) {
      const Values& below = below_[at];
      const Indices& numbers = group.members[at].candidates;
      const float visible_from = visible_level + candidates_[numbers[0]].dilution;
      Values& others = scratch_;
      for (std::size_t node = 0; node < nodes_; ++node)
        others[node] = all_below_[node] / below[node];
      double carrier = 0;
      double visible = 0;
      double level = 0;
      double stronger = 0;  // The likelihood from another member that is stronger than this node.
      for (std::size_t node = nodes_ - 1; node != 0; --node) {
        const double weight =
            (below[node] - below[node - 1]) * (ratio[node] * others[node] + stronger);
        stronger += ratio[node] * (others[node] - others[node - 1]);
        carrier += weight;
        if (level_of_node[node] < visible_from) continue;
        visible += weight;
        level += weight * level_of_node[node];
      }
      carrier = std::max(carrier, 1e-300);
      const Odds odds{0, static_cast<float>(visible / carrier), static_cast<float>(level / carrier),
                      0};
      for (const Index number : numbers)
        tally.add_redraw(number, static_cast<float>(carrier / sum), odds);
      carriers += static_cast<double>(numbers.size()) * carrier / sum;
    }
  }
  return carriers;
}

}  // namespace poolsieve::detail::bayes
