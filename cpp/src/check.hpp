// Argument checks, so that every error reads alike.
#pragma once

#include <cstddef>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace poolsieve::detail {

/// The parts joined, whatever the program's locale.
template <typename... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

template <typename... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw std::invalid_argument(text(parts...));
}

/// Unless `holds`, throws "<name> must be <expected>, got <value>".
template <typename Value>
void require(bool holds, const char* name, const char* expected, const Value& value) {
  if (!holds) fail(name, " must be ", expected, ", got ", value);
}

void require_positive(const char* name, double value);      // Finite and above 0.
void require_not_negative(const char* name, double value);  // Finite and at least 0.
void require_fraction(const char* name, double value);      // From 0 to 1.

/// Refuses a design that is empty or past the limits, with the memory that it would need.
void check_design_size(std::size_t samples, std::size_t pools, double memberships);

}  // namespace poolsieve::detail
