/// The share that each equation of a least squares problem has in its own fitted value.
#pragma once

#include "core/progress.hpp"
#include "linalg/multiply.hpp"
#include "linalg/qr.hpp"

namespace rbfkit::internal {

/// For a matrix of `rows` x `cols`: the sum of the squares of each row of its thin Q, as a column.
template <class T>
Array<T> leverages_of(const Qr<T>& qr, Index rows, Index cols) {
  Array<T> sums(rows, 1);
  Stage stage("leaving out points", true);
  for (Index first = 0, width = batch_width<T>(rows); first < cols; first += width) {
    stage.reached(first, cols);
    const Array<T> thin(rows, std::min(width, cols - first));
    for (Index j = 0; j < thin.cols; ++j) thin.set(first + j, j, 1.0);
    qr.apply(thin, false);
    add_row_squares<T>(sums, thin);
  }
  return sums;
}

}  // namespace rbfkit::internal
