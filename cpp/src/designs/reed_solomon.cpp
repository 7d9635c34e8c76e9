#include <algorithm>
#include <cstddef>
#include <string>

#include "check.hpp"
#include "designs/field.hpp"
#include "designs/seating.hpp"
#include "poolsieve/structured.hpp"

namespace poolsieve::detail {

std::size_t digits_needed(std::size_t samples, std::size_t base) {
  std::size_t digits = 1;
  for (std::size_t rest = (samples - 1) / base; rest > 0; rest /= base) ++digits;
  return digits;
}

Seating reed_solomon_seating(std::size_t samples, std::size_t order, std::size_t weight) {
  const Field field(order);
  Seating seating{order * weight, weight, {}};
  seating.seats.reserve(samples * weight);
  Indices digits(digits_needed(samples, order));  // The leading one first.
  for (std::size_t sample = 0; sample < samples; ++sample) {
    for (Index point = 0; point < weight; ++point) {
      Index value = digits.front();
      for (std::size_t place = 1; place < digits.size() && point < order; ++place) {
        value = field.add(field.multiply(value, point), digits[place]);
      }
      seating.seats.push_back(static_cast<Index>(point * order) + value);
    }
    for (auto digit = digits.rbegin(); digit != digits.rend() && ++*digit == order; ++digit) {
      *digit = 0;
    }
  }
  return seating;
}

}  // namespace poolsieve::detail

namespace poolsieve::designs {
namespace {

bool has_code(std::size_t order, std::size_t weight) {
  return weight <= order + 1 && detail::prime_base(order) != 0;
}

std::string nearest_pool_counts(std::size_t pools, std::size_t weight) {
  const std::size_t below = detail::prime_power_up_to(pools / weight);
  std::size_t above = std::max((pools / weight) + 1, weight - 1);
  while (!has_code(above, weight)) ++above;
  return (has_code(below, weight) ? detail::text(below * weight, " or ") : "") +
         detail::text(above * weight);
}

}  // namespace

Design reed_solomon(std::size_t samples, std::size_t pools, std::size_t weight) {
  detail::check_design_size(samples, pools,
                            static_cast<double>(samples) * static_cast<double>(weight));
  detail::require(weight >= 1 && weight <= pools, "weight", "from 1 to the number of pools",
                  weight);
  if (pools % weight != 0 || !has_code(pools / weight, weight)) {
    detail::fail("a Reed-Solomon design needs pools = weight x q, where q is a prime power and at ",
                 "least weight - 1, got ", pools, " pools of weight ", weight, "; use ",
                 nearest_pool_counts(pools, weight), " pools, or a balanced design");
  }
  auto seating = detail::reed_solomon_seating(samples, pools / weight, weight);
  seating.drop_empty_pools();
  return seating.design();
}

}  // namespace poolsieve::designs
