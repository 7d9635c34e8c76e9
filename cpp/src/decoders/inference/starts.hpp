// Where the chains start, and which samples with a negative pool they must consider.
#pragma once

#include <optional>
#include <vector>

#include "decoders/inference/state.hpp"

namespace poolsieve::detail::bayes {

/// The usual instrument, with as much background as the plate suggests, and sensitive enough for
/// every Ct that a candidate could explain. A chain finds its way back from there, but would not
/// leave a start that hides a sample.
Parameters plain_start(const Model& model, const Candidates& candidates);

/// If most wells could be background: the instrument on which they are.
std::optional<Parameters> background_start(const Model& model);

/// The candidates with no negative pool that could together replace some of the state's carriers.
/// One against one does not count, since an exchange finds that.
std::size_t count_rivals(const State& state);

/// Adds the samples that could join the state's carriers or replace one, on an instrument that
/// loses pools readily. Gives, for each, whether it has a real chance to.
std::vector<bool> recruit(State& state, Candidates& candidates);

}  // namespace poolsieve::detail::bayes
