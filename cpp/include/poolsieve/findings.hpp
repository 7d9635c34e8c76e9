#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "poolsieve/types.hpp"

namespace poolsieve {

/// A note needs no action, a check needs a look, and a stop turns calls into retests.
enum class Severity : std::uint8_t { kNote, kCheck, kStop };

/// Something noticed on a plate. Later releases may add fields at the end.
struct Finding {
  std::string code;  ///< Stable, such as "unexplained-pool". The manual lists them all.
  Severity severity = Severity::kCheck;
  std::string message = {};  ///< A sentence for a person, with pools and samples by index.
  Indices pools = {};
  Indices samples = {};
  /// Which calls a stop turns into retests: among `samples`, or else the members of `pools`, or
  /// else everyone.
  bool holds_positives = false;
  bool holds_negatives = false;
  std::vector<double> figures = {};  ///< The numbers in the message, for `describe`.
  Index round = 0;  ///< That of `pools`: 0 for the first, and n for `Bench::rounds[n - 1]`.
};

/// What to call pools and samples. Where a function is empty, the index is used.
struct Names {
  std::function<std::string(Index)> pool = {};
  std::function<std::string(Index)> sample = {};
  std::function<std::string(Index)> well = {};  ///< The well of a pool, such as "C7".
};

/// The message of one of the library's findings, with these names. Others keep their `message`.
std::string describe(const Finding& finding, const Names& names = {});

}  // namespace poolsieve
