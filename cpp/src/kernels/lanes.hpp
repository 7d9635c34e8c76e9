// The loops that decode many runs at once, with one run in each bit of a vector. Every branch
// depends on the design alone. It is included like loops.hpp, and LaneKernel has the contracts.
#pragma once

#include "kernels/loops.hpp"

namespace poolsieve::detail {

template <typename Ops>
struct Lanes {
  using Vector = typename Ops::Vector;
  static constexpr std::size_t kWords = sizeof(Vector) / sizeof(Word);

  static LaneKernel kernel() noexcept {
    return {kWords, pack, transpose, count, choose, keep_lit, candidates, definite, occupied};
  }

 private:
  POOLSIEVE_TARGET POOLSIEVE_INLINE static Vector get(const Word* vectors, std::size_t at) {
    return Ops::load(vectors + at * kWords);
  }
  POOLSIEVE_TARGET POOLSIEVE_INLINE static void put(Word* vectors, std::size_t at, Vector value) {
    Ops::store(reinterpret_cast<std::uint8_t*>(vectors + at * kWords), value);
  }
  /// In every lane, one bit of `number`.
  POOLSIEVE_TARGET POOLSIEVE_INLINE static Vector bit_of(std::size_t number, std::size_t bit) {
    return Ops::fill(Word{0} - (number >> bit & 1U));
  }

  POOLSIEVE_TARGET static void pack(const std::uint8_t* flags, std::size_t size,
                                    const std::uint8_t* later, Word* out) {
    std::size_t at = 0;
    for (; at + 64 <= size; at += 64) {
      prefetch(later + at);
      out[at * kWords] = Ops::pack(flags + at);
    }
    if (at == size) return;
    if (at != 0) {
      out[at * kWords] = Ops::pack(flags + size - 64) >> (at + 64 - size);
    } else {
      std::array<std::uint8_t, 64> padded{};
      std::copy_n(flags, size, padded.begin());
      *out = Ops::pack(padded.data());
    }
  }

  /// Three of the six steps that transpose a square of 64, on eight vectors `Step` apart.
  template <int Step>
  POOLSIEVE_TARGET POOLSIEVE_INLINE static void exchange(Word* first) {
    Counters<Ops> eight;
    for (std::size_t at = 0; at < 8; ++at) eight.planes[at] = get(first, at * Step);
    eight.template transpose<Step>();
    for (std::size_t at = 0; at < 8; ++at) put(first, at * Step, eight.planes[at]);
  }

  POOLSIEVE_TARGET static void transpose(Word* table, std::size_t squares) {
    for (; squares != 0; --squares, table += 64 * kWords) {
      for (std::size_t at = 0; at < 8; ++at) exchange<1>(table + 8 * at * kWords);
      for (std::size_t at = 0; at < 8; ++at) exchange<8>(table + at * kWords);
    }
  }

  struct Listed {
    const Word* table;
    const Index* pools;
    POOLSIEVE_TARGET POOLSIEVE_INLINE Vector operator()() { return get(table, *pools++); }
  };

  POOLSIEVE_TARGET static void count(const Columns& columns, const Word* table,
                                     const std::uint8_t* starts, const Planes& levels) {
    const Planes out = levels;
    Listed next{table, columns.pools.data()};
    std::size_t place = 0;
    for (const Columns::Group group : columns.groups) {
      Counters<Ops> start;
      for (std::size_t bit = 0; bit < 8; ++bit)
        start.planes[bit] = bit_of(starts[group.weight], bit);
      for (; place < group.end; ++place) {
        Counters<Ops> sum = start;
        sum.add_all(next, group.weight);
        for (std::size_t bit = 0; bit < 8; ++bit) {
          if (bit < out.count) put(out[bit], place, sum.planes[bit]);
        }
      }
    }
  }

  /// A number in each lane, of any size.
  struct Tally {
    Vector planes[32];  // NOLINT(modernize-avoid-c-arrays)
    std::size_t used;

    /// Adds `next()`, `times` times.
    template <typename Next>
    POOLSIEVE_TARGET POOLSIEVE_INLINE void add(Next next, std::size_t times) {
      while (times != 0) {
        const std::size_t part = std::min<std::size_t>(times, 224);
        times -= part;
        Counters<Ops> sum{};
        sum.add_all(next, part);
        Vector carry{};
        for (std::size_t bit = 0; bit < used; ++bit) {
          carry = Ops::full_add(planes[bit], carry, bit < 8 ? sum.planes[bit] : Vector{});
        }
      }
    }
  };

  /// It starts at 2^bits - k, so that its top plane is set where k or more have been added.
  POOLSIEVE_TARGET POOLSIEVE_INLINE static Tally short_of(std::size_t k, std::size_t bits) {
    Tally tally;
    tally.used = bits + 1;
    for (std::size_t bit = 0; bit <= bits; ++bit) {
      tally.planes[bit] = bit_of((std::size_t{1} << bits) - k, bit);
    }
    return tally;
  }

  struct InOrder {
    const Word* plane;
    POOLSIEVE_TARGET POOLSIEVE_INLINE Vector operator()() {
      plane += kWords;
      return Ops::load(plane - kWords);
    }
  };

  /// One step of the search for the k-th best level, from the top bit down. A sample is `settled`
  /// once its level differs from that one, and its `high` bit then stays 1 above it and 0 below.
  template <bool First>
  struct Step {
    Vector bar;  // The last bit found.
    Word* high;
    Word* settled;
    const Word* plane;  // The next bit of the levels.

    POOLSIEVE_TARGET POOLSIEVE_INLINE Vector operator()() {
      const Vector was = get(high, 0);
      const Vector apart = Ops::differ(was, bar);
      const Vector known = First ? apart : Ops::either(get(settled, 0), apart);
      const Vector now = Ops::select(known, was, get(plane, 0));
      put(high, 0, now);
      put(settled, 0, known);
      high += kWords;
      settled += kWords;
      plane += kWords;
      return now;
    }
  };

  template <typename Next>
  POOLSIEVE_TARGET static Vector at_least(std::size_t k, const Next& next, std::size_t size) {
    const std::size_t bits = bit_width(size);
    Tally tally = short_of(k, bits);
    tally.add(next, size);
    return tally.planes[bits];
  }

  /// The last step leaves in `high` only the samples above the k-th best level.
  struct Above {
    Vector bar;
    Word* high;
    Word* settled;

    POOLSIEVE_TARGET POOLSIEVE_INLINE Vector operator()() {
      const Vector known = Ops::either(get(settled, 0), Ops::differ(get(high, 0), bar));
      const Vector above = Ops::both(known, get(high, 0));
      put(high, 0, above);
      put(settled, 0, known);
      high += kWords;
      settled += kWords;
      return above;
    }
  };

  /// The least of the lanes' numbers, from their bits, the top one first.
  struct Lowest {
    Vector lanes;
    std::size_t value;

    POOLSIEVE_TARGET POOLSIEVE_INLINE Vector note(Vector bit) {
      const bool all_set = Ops::nonzero(Ops::without(lanes, bit)) == 0;
      if (!all_set) lanes = Ops::without(lanes, bit);
      value = 2 * value + (all_set ? 1 : 0);
      return bit;
    }
  };

  POOLSIEVE_TARGET static std::size_t choose(const Planes& levels, const Indices& ties,
                                             std::size_t k) {
    const std::size_t size = ties.size();
    Word* const high = levels[levels.count - 1];
    Word* const settled = levels[levels.count - 2];
    Lowest lowest{Ops::fill(~Word{0}), 0};
    Vector bar = lowest.note(at_least(k, InOrder{high}, size));
    bar = lowest.note(at_least(k, Step<true>{bar, high, settled, settled}, size));
    for (std::size_t bit = levels.count - 2; bit-- > 0;) {
      bar = lowest.note(at_least(k, Step<false>{bar, high, settled, levels[bit]}, size));
    }

    const std::size_t bits = bit_width(k);
    Tally taken = short_of(k, bits);
    taken.add(Above{bar, high, settled}, size);
    for (const Index place : ties) {
      const Vector closed = Ops::either(get(settled, place), taken.planes[bits]);
      Vector carry = Ops::differ(closed, Ops::fill(~Word{0}));
      put(high, place, Ops::either(get(high, place), carry));
      for (std::size_t bit = 0; bit <= bits; ++bit) {
        const Vector over = Ops::both(taken.planes[bit], carry);
        taken.planes[bit] = Ops::differ(taken.planes[bit], carry);
        carry = over;
      }
    }
    return lowest.value;
  }

  /// Those of `lanes` in which none of the pools is set.
  POOLSIEVE_TARGET POOLSIEVE_INLINE static Vector none_of(Vector lanes, const Word* table,
                                                          const Index* pools, std::size_t weight) {
    Listed next{table, pools};
    for (; weight >= 8; weight -= 8) {
      for (int pair = 0; pair < 4; ++pair) lanes = Ops::without(lanes, Ops::either(next(), next()));
      if (Ops::nonzero(lanes) == 0) return lanes;
    }
    for (; weight != 0; --weight) lanes = Ops::without(lanes, next());
    return lanes;
  }

  POOLSIEVE_TARGET static void keep_lit(const Word* positive, const Index* pools,
                                        std::size_t weight, std::size_t size, Word* marks) {
    for (std::size_t at = 0; at < size; ++at, pools += weight) {
      put(marks, at,
          Ops::without(get(marks, at), none_of(get(marks, at), positive, pools, weight)));
    }
  }

  POOLSIEVE_TARGET static void candidates(const Columns& columns, const Word* negative,
                                          const Word* positive, Word* out) {
    const Index* pools = columns.pools.data();
    std::size_t place = 0;
    for (const Columns::Group group : columns.groups) {
      const Vector all = Ops::fill(group.weight == 0 ? 0 : ~Word{0});
      for (; place < group.end; ++place, pools += group.weight) {
        Vector kept = none_of(all, negative, pools, group.weight);
        if (positive != nullptr) {
          kept = Ops::without(kept, none_of(kept, positive, pools, group.weight));
        }
        put(out, place, kept);
      }
    }
  }

  POOLSIEVE_TARGET static void definite(const Columns& columns, const Word* candidates,
                                        const Planes& tables, Word* out) {
    Word* const once = tables[0];
    Word* const twice = tables[1];
    const Index* pools = columns.pools.data();
    std::size_t place = 0;
    for (const Columns::Group group : columns.groups) {
      for (; place < group.end; ++place, pools += group.weight) {
        const Vector candidate = get(candidates, place);
        if (Ops::nonzero(candidate) == 0) continue;
        for (std::size_t at = 0; at < group.weight; ++at) {
          const std::size_t pool = pools[at];
          const Vector held = get(once, pool);
          put(twice, pool, Ops::either(get(twice, pool), Ops::both(held, candidate)));
          put(once, pool, Ops::either(held, candidate));
        }
      }
    }
    for (std::size_t pool = 0; pool < tables.stride / kWords; ++pool) {
      put(once, pool, Ops::without(get(once, pool), get(twice, pool)));
    }
    pools = columns.pools.data();
    place = 0;
    for (const Columns::Group group : columns.groups) {
      for (; place < group.end; ++place, pools += group.weight) {
        const Vector candidate = get(candidates, place);
        put(out, place, Ops::without(candidate, none_of(candidate, once, pools, group.weight)));
      }
    }
  }

  POOLSIEVE_TARGET static Word occupied(const Word* plane, const Index* places, std::size_t size) {
    Word found = 0;
    for (std::size_t at = 0; at < size; ++at) {
      found |= Word{Ops::nonzero(get(plane, places[at]))} << (at * kWords);
    }
    return found;
  }
};

}  // namespace poolsieve::detail
