#include "designs/field.hpp"

#include <cstdint>

namespace poolsieve::detail {

std::size_t prime_base(std::size_t number) {
  if (number < 2) return 0;
  for (std::size_t prime = 2; prime * prime <= number; ++prime) {
    if (number % prime != 0) continue;
    while (number % prime == 0) number /= prime;
    return number == 1 ? prime : 0;
  }
  return number;
}

std::size_t prime_power_up_to(std::size_t number) {
  while (number > 0 && prime_base(number) == 0) --number;
  return number;
}

Field::Field(std::size_t order)
    : order_(static_cast<Index>(order)),
      prime_(static_cast<Index>(prime_base(order))),
      logarithms_(order) {
  Index reduction = 1;
  while (!list_powers(reduction)) ++reduction;
  for (Index exponent = 0; exponent < powers_.size(); ++exponent) {
    logarithms_[powers_[exponent]] = exponent;
  }
}

Index Field::multiply(Index left, Index right) const noexcept {
  if (left == 0 || right == 0) return 0;
  return powers_[(logarithms_[left] + logarithms_[right]) % (order_ - 1)];
}

Index Field::add_multiple(Index left, Index right, Index times) const noexcept {
  Index sum = 0;
  for (Index place = 1; place < order_; place *= prime_, left /= prime_, right /= prime_) {
    const std::uint64_t digit = (left % prime_) + (std::uint64_t{right % prime_} * times);
    sum += static_cast<Index>(digit % prime_) * place;
  }
  return sum;
}

// Lists the powers of x, given that x^e = `reduction`. True if they are every element but 0.
bool Field::list_powers(Index reduction) {
  if (reduction % prime_ == 0) return false;  // x would have no inverse, and never return to 1.
  const Index top_place = order_ / prime_;
  powers_.clear();
  Index power = 1;
  while (powers_.empty() || power != 1) {
    powers_.push_back(power);
    power = add_multiple((power % top_place) * prime_, reduction, power / top_place);
  }
  return powers_.size() == order_ - 1;
}

}  // namespace poolsieve::detail
