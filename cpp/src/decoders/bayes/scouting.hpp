// Where the chains start, and which samples with a negative pool they must consider.
#pragma once

#include <optional>

#include "decoders/bayes/state.hpp"

namespace poolsieve::detail::bayes {

/// The usual instrument, made sensitive enough for every Ct that a candidate could explain. A chain
/// finds its way back from there, but would not leave a start that hides a sample.
Parameters plain_start(const Model& model, const Candidates& candidates);

/// If most wells could be background: the instrument on which they are.
std::optional<Parameters> background_start(const Model& model);

/// Adds the samples that could join the state's carriers or replace one, on an instrument that
/// loses pools readily. Gives how many there were.
std::size_t recruit(State& state, Candidates& candidates);

}  // namespace poolsieve::detail::bayes
