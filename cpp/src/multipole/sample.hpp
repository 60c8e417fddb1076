/// The points at which a fast sum is checked.
#pragma once

#include <numbers>

#include "simd/array.hpp"

namespace rbfkit::internal::multipole {

/// The rows with the least and the greatest entry in each column, then rows from all over.
inline std::vector<Index> sample_rows(const View<double>& points, Index size) {
  std::vector<Index> rows;
  rows.reserve(size);
  for (Index k = 0; k < points.cols; ++k) {
    const double* const first = points.column(k).data;
    const auto [least, most] = std::minmax_element(first, first + points.rows);
    rows.insert(rows.end(), {least - first, most - first});
  }
  for (double step = 0.5; count(rows) < size; step = std::fmod(step + std::numbers::phi, 1))
    rows.push_back(static_cast<Index>(step * static_cast<double>(points.rows)));
  return rows;
}

}  // namespace rbfkit::internal::multipole
