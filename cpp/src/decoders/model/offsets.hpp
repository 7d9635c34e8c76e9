// The cycles by which each plate reads later than the first, from the samples that they share.
#pragma once

#include <vector>

#include "decoders/model/plate.hpp"

namespace poolsieve::detail::bayes {

struct Offset {
  double cycles = 0;
  double variance = 0;
};

/// One for each of `Plate::n_plates`.
std::vector<Offset> plate_offsets(const Plate& plate, const Assay& assay);

}  // namespace poolsieve::detail::bayes
