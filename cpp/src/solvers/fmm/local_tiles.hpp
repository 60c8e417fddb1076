/// The kernel's matrix on a few scattered rows at a time.
#pragma once

#include "solvers/fmm/equations.hpp"

namespace rbfkit::internal::fmm {

/// For one thread. `EntryTiles` would work out the operators anew for each set of rows, where this
/// has one plan and changes only its coefficients.
class LocalTiles {
 public:
  /// For up to `most` rows. The equations must outlive it.
  LocalTiles(const Equations& equations, Index most);
  LocalTiles(const LocalTiles&) = delete;
  LocalTiles& operator=(const LocalTiles&) = delete;
  ~LocalTiles() = default;

  void take(const std::vector<Index>& rows);
  /// Writes the entries from (row, col), which count among the rows that were taken.
  void fill(const View<double>& out, Index row, Index col);
  /// About the magnitude of that entry of the diagonal.
  [[nodiscard]] double diagonal_size(Index row) const;

 private:
  [[nodiscard]] Plan<double> make_plan(Index most);

  const Equations& equations_;
  Array<double> points_;
  std::vector<std::shared_ptr<Array<double>>> factors_;  ///< of each derivative
  Plan<double> plan_;
  ValueTiles<double> tiles_;
  std::vector<double> peaks_;  ///< the diagonal that each derivative makes, or else the value
};

}  // namespace rbfkit::internal::fmm
