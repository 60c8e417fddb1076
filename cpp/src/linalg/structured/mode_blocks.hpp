/// The blocks of a structured matrix. Block q acts on mode q of the columns.
#pragma once

#include "linalg/structured/orbit_matrix.hpp"

namespace rbfkit::internal {

template <class T>
class ModeBlocks {
 public:
  /// The matrix must outlive it.
  explicit ModeBlocks(const OrbitMatrix<T>& matrix);

  /// The mode of the rows that block q leads to. A skew matrix exchanges even and odd.
  [[nodiscard]] Index image(Index q) const { return matrix_.pattern().skew ? 1 - q : q; }

  /// A copy of block q as a real matrix.
  [[nodiscard]] Array<T> dense(Index q) const;

  /// y += A x, or A^T x, in the coordinates of the modes.
  void multiply_add(const View<T>& y, const View<T>& x, bool transposed) const;

 private:
  void add_borders(Index q) const;

  const OrbitMatrix<T>& matrix_;
  std::vector<Array<T>> blocks_;  ///< a complex one is held as `part_of` reads it
};

}  // namespace rbfkit::internal
