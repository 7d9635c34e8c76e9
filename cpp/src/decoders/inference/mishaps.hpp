// Weighing the last round as it was read against the other ways to read it.
#pragma once

#include <vector>

#include "decoders/inference/inference.hpp"
#include "decoders/model/readings.hpp"

namespace poolsieve::detail::bayes {

struct Mishap {
  OtherReading reading;
  Inference inference;
  double chance = 0;
};

/// The likeliest first.
std::vector<Mishap> credible_mishaps(const Task& task, const TestRounds& rounds,
                                     const Inference& as_read);

/// Makes the probabilities of the plate as read a mixture over the readings.
void mix_in(const std::vector<Mishap>& mishaps, std::vector<double>& probabilities);

/// Allows for the chance that the model does not describe `round`, where `checks` have a stop.
void allow_for_misfit(const TestRound& round, const std::vector<Finding>& checks,
                      std::vector<double>& probabilities);

/// Whether a count of the pools alone points to a mishap, or to Cts that no sample explains.
bool looks_wrong(const TestRound& round);

}  // namespace poolsieve::detail::bayes
