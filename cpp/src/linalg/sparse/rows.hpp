/// A sparse matrix by compressed rows.
#pragma once

#include "simd/array.hpp"

namespace rbfkit::internal {

struct SparseRows {
  /// Row i has the entries from starts[i] up to starts[i + 1].
  std::vector<Index> starts = {0};
  std::vector<Index> columns = {};
  std::vector<double> values = {};

  [[nodiscard]] Index rows() const { return count(starts) - 1; }
  /// y = A x
  void multiply(const View<double>& x, const View<double>& y) const;
  [[nodiscard]] SparseRows transposed(Index cols) const;
};

}  // namespace rbfkit::internal
