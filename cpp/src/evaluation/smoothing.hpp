/// The smoothing as it is given: one number, or one for each point.
#pragma once

#include <rbfkit/errors.hpp>
#include <rbfkit/numbers.hpp>

#include "core/convert.hpp"
#include "core/text.hpp"

namespace rbfkit::internal {

template <class T>
T smoothing_in_row(const Numbers& smoothing, Index row) {
  return read<T>(smoothing.input(), smoothing.rows() == 1 ? 0 : row, 0);
}

/// Throws InputError if it is negative, huge or NaN there.
inline void check_smoothing_in_row(const Numbers& smoothing, Index row) {
  const auto value = smoothing_in_row<double>(smoothing, row);
  if (value >= 0 && value <= 1e150) return;
  throw InputError(text(smoothing.rows() == 1 ? "smoothing" : text("smoothing[", row, "]"), " is ",
                        value, ", but must be from 0 to 1e150."));
}

}  // namespace rbfkit::internal
