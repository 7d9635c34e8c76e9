// Whether the plate can be trusted, and what to tell the person who reads the calls.
#pragma once

#include <string>
#include <vector>

#include "decoders/bayes/posterior.hpp"

namespace poolsieve::detail::bayes {

/// How far the calls must hold back. Each includes the ones before it.
enum class Caution {
  kNone,
  kUnresolved,  ///< Only a negative pool clears a sample.
  kDoubtful,    ///< No sample is called positive.
  kVoid,        ///< No sample is cleared.
};

struct Diagnosis {
  Caution caution = Caution::kNone;
  std::vector<std::string> warnings;
};

Diagnosis diagnose(const Plate& plate, const Priors& priors, const Posterior& posterior);

}  // namespace poolsieve::detail::bayes
