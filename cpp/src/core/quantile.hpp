/// Order statistics.
#pragma once

#include <algorithm>
#include <rbfkit/config.hpp>
#include <vector>

namespace rbfkit::internal {

/// For a share below 1. It reorders the numbers, and gives 0 if there are none.
inline double quantile_of(std::vector<double>& numbers, double share = 0.5) {
  if (numbers.empty()) return 0;
  const auto place =
      numbers.begin() + static_cast<Index>(share * static_cast<double>(numbers.size()));
  std::ranges::nth_element(numbers, place);
  return *place;
}

}  // namespace rbfkit::internal
