// Arithmetic in the finite field of q = p^e elements.
#pragma once

#include <cstddef>
#include <vector>

#include "poolsieve/types.hpp"

namespace poolsieve::detail {

/// The prime of which `number` is a power, or 0 if there is none.
std::size_t prime_base(std::size_t number);
/// The largest prime power that is at most `number`, or 0 if there is none.
std::size_t prime_power_up_to(std::size_t number);

/// An element's digits in base p are the coefficients of a polynomial, taken modulo the first
/// primitive polynomial of degree e. For a prime q that is plain arithmetic modulo q.
class Field {
 public:
  /// `order` must be a prime power.
  explicit Field(std::size_t order);

  Index add(Index left, Index right) const noexcept { return add_multiple(left, right, 1); }
  Index multiply(Index left, Index right) const noexcept;

 private:
  Index add_multiple(Index left, Index right, Index times) const noexcept;
  bool list_powers(Index reduction);

  Index order_;
  Index prime_;
  Indices powers_;
  Indices logarithms_;
};

}  // namespace poolsieve::detail
