// What every function of the C interface does at the boundary: it checks pointers and sizes, and
// turns exceptions into statuses.
#pragma once

#include <cmath>
#include <new>
#include <optional>
#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "poolsieve/poolsieve.h"
#include "poolsieve/types.hpp"

namespace poolsieve::c {

using detail::fail;
using detail::require;

/// Writes as much of the message as fits, and returns `status`.
poolsieve_status report(poolsieve_status status, const char* message,
                        poolsieve_error* error) noexcept;

template <typename Work>
poolsieve_status guarded(poolsieve_error* error, const Work& work) noexcept {
  try {
    work();
    return report(POOLSIEVE_OK, "", error);
  } catch (const std::invalid_argument& problem) {
    return report(POOLSIEVE_INVALID_ARGUMENT, problem.what(), error);
  } catch (const std::bad_alloc&) {
    return report(POOLSIEVE_OUT_OF_MEMORY, "there is not enough memory", error);
  } catch (const std::exception& problem) {
    return report(POOLSIEVE_INTERNAL_ERROR, problem.what(), error);
  } catch (...) {
    return report(POOLSIEVE_INTERNAL_ERROR, "an unknown exception was thrown", error);
  }
}

template <typename Value>
Value* present(const char* name, Value* pointer) {
  if (pointer == nullptr) fail(name, " must not be NULL");
  return pointer;
}

/// A length over `most` is refused before anything is read, which catches a negative one.
template <typename Value>
std::vector<Value> copied(const char* name, const Value* values, std::size_t count,
                          std::size_t most) {
  if (count > most) fail("the length of ", name, " must be at most ", most, ", got ", count);
  if (count == 0) return {};
  present(name, values);
  return {values, values + count};
}

/// Checks an array that is to be filled with `needed` values.
inline void check_room(const char* name, const void* array, std::size_t count, std::size_t needed) {
  if (count != needed) fail("the length of ", name, " must be ", needed, ", got ", count);
  if (needed != 0) present(name, array);
}

inline std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

/// Checks a struct's `size`. Each struct has had one size so far. When one grows, its earlier
/// sizes must pass too, with defaults for the fields beyond them, and no write there.
template <typename Struct>
Struct& sized(const char* name, Struct* given) {
  const std::size_t size = present(name, given)->size;
  if (size != sizeof(Struct)) {
    fail(name, "->size must be the struct's sizeof, ", sizeof(Struct), ", got ", size,
         size > sizeof(Struct) ? "; is the library older than the header?" : "");
  }
  return *given;
}

}  // namespace poolsieve::c
