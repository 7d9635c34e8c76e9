#include "decoders/lane_block.hpp"

#include <algorithm>

namespace poolsieve::detail {
namespace {

using Kind = LaneRule::Kind;

void keep_only(const Word* kept, Word* words, std::size_t count) {
  for (std::size_t at = 0; at < count; ++at) words[at] &= kept[at];
}

}  // namespace

LaneBlock::LaneBlock(const LaneRule& rule)
    : rule_(&rule),
      tables_(rule.tables()),
      planes_(rule.planes()),
      memory_(new Word[tables_.size() + planes_.size() + kTileWords]) {
  tables_.first = aligned(memory_.get());
  planes_.first = tables_[tables_.count];
}

void LaneBlock::decode(const Lane* lanes, std::size_t count) {
  const bool missing = load(lanes, count);
  write(rule_->kind == Kind::kScore ? best_scores() : classic(missing), lanes, count);
}

bool LaneBlock::load(const Lane* lanes, std::size_t count) {
  const LaneKernel& kernel = *rule_->kernel;
  const std::size_t pools = rule_->matrix->shape().pool_sizes.size();
  const std::size_t squares = divide_up(pools, 64);
  const auto start_of = [&](std::size_t lane) { return lane % 64 * kernel.words + lane / 64; };
  const auto copy = [&](const Mask& mask, Word* out) {
    const Word* const words = MaskAccess::words(mask);
    for (std::size_t at = 0, step = kernel.width(); at < squares; ++at) {
      out[at * step] = words[at];
    }
  };

  Word* const positive = tables_[0];
  if (count < kernel.width()) std::fill_n(positive, tables_.stride, 0);
  for (std::size_t lane = 0; lane < count; ++lane) {
    const Run run = lanes[lane].run;
    if (run.results != nullptr) {
      copy(run.results->positive(), positive + start_of(lane));
    } else {
      const std::uint8_t* const later = lanes[std::min(lane + 4, count - 1)].run.flags;
      kernel.pack(run.flags, pools, later != nullptr ? later : run.flags,
                  positive + start_of(lane));
    }
  }
  kernel.transpose(positive, squares);
  if (rule_->kind == Kind::kScore) return false;

  Word* const negative = tables_[1];  // At first, the missing pools.
  std::fill_n(negative, tables_.stride, 0);
  bool missing = false;
  for (std::size_t lane = 0; lane < count; ++lane) {
    const Results* const results = lanes[lane].run.results;
    if (results == nullptr || !results->missing().any()) continue;
    copy(results->missing(), negative + start_of(lane));
    missing = true;
  }
  if (missing) kernel.transpose(negative, squares);
  std::transform(positive, positive + tables_.stride, negative, negative,
                 [](Word lit, Word failed) { return ~(lit | failed); });
  return missing;
}

const Word* LaneBlock::best_scores() {
  const LaneKernel& kernel = *rule_->kernel;
  const Columns& columns = *rule_->columns;
  kernel.count(columns, tables_[0], rule_->starts.data(), planes_);
  const std::size_t lowest = kernel.choose(planes_, rule_->ties, rule_->k.value_or(0));
  Word* const chosen = planes_[planes_.count - 1];

  // A sample with no positive pool is dropped. Its level is its start, which is seldom chosen.
  const Index* pools = columns.pools.data();
  std::size_t place = 0;
  for (const Columns::Group group : columns.groups) {
    const std::size_t size = group.end - place;
    if (rule_->starts[group.weight] >= lowest) {
      kernel.keep_lit(tables_[0], pools, group.weight, size, chosen + place * kernel.words);
    }
    pools += size * group.weight;
    place = group.end;
  }
  return chosen;
}

const Word* LaneBlock::classic(bool missing) {
  const LaneKernel& kernel = *rule_->kernel;
  const Columns& columns = *rule_->columns;
  const bool dd = rule_->kind == Kind::kDd;
  Word* const definite = planes_[rule_->level_bits];
  Word* const candidates = planes_[rule_->level_bits + 1];
  kernel.candidates(columns, tables_[1], missing ? tables_[0] : nullptr, candidates);
  if (dd) {
    // A pool that is not positive starts as if it held two candidates, so it proves nothing.
    std::fill_n(tables_[2], tables_.stride, 0);
    std::transform(tables_[0], tables_[1], tables_[3], [](Word lit) { return ~lit; });
    kernel.definite(columns, candidates, {tables_[2], tables_.stride, 2}, definite);
  }
  if (!rule_->k) return dd ? definite : candidates;

  // Other samples get level 0, under every candidate. For DD, being definite is the top bit.
  Planes levels{planes_.first, planes_.stride, rule_->level_bits};
  kernel.count(columns, tables_[0], rule_->starts.data(), levels);
  for (std::size_t bit = 0; bit < levels.count; ++bit) {
    keep_only(candidates, levels[bit], levels.stride);
  }
  if (dd) ++levels.count;
  kernel.choose(levels, rule_->ties, *rule_->k);
  keep_only(levels[levels.count - 1], candidates, levels.stride);
  return candidates;
}

void LaneBlock::write(const Word* chosen, const Lane* lanes, std::size_t count) const {
  const Columns& columns = *rule_->columns;
  const std::size_t samples = columns.places.size();
  const std::size_t words = rule_->kernel->words;
  const std::size_t shift = lowest_bit(words);
  for (std::size_t lane = 0; lane < count; ++lane) {
    lanes[lane].support->reserve(std::min<std::size_t>(rule_->k.value_or(16), 64));
  }

  for (std::size_t first = 0, step = 64 / words; first < samples; first += step) {
    Word found =
        rule_->kernel->occupied(chosen, &columns.places[first], std::min(step, samples - first));
    for (; found != 0; found &= found - 1) {
      const auto sample = static_cast<Index>(first + (lowest_bit(found) >> shift));
      const std::size_t word = lowest_bit(found) & (words - 1);
      Word bits = chosen[columns.places[sample] * words + word];
      // A lane that is not in use has no positive pool, so it has no bit here.
      for (; bits != 0; bits &= bits - 1) {
        lanes[word * 64 + lowest_bit(bits)].support->push_back(sample);
      }
    }
  }
}

}  // namespace poolsieve::detail
