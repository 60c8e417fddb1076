/// A few rows that are evenly spread, each of which stands for the rows of its kind around it.
#pragma once

#include "solvers/fmm/equations.hpp"

namespace rbfkit::internal::fmm {

class Pools {
 public:
  /// The equations must outlive it.
  explicit Pools(const Equations& equations);

  struct Pool {
    std::vector<Index> rows;  ///< ascending
    /// For each, the sum of one over the smoothing of the rows that are nearest to it.
    std::vector<double> weights;
  };
  /// About `size` rows, and the `wanted` ones too, which must be ascending.
  [[nodiscard]] Pool take(Index size, const std::vector<Index>& wanted) const;
  /// The rows of the first kind, from coarse to fine.
  [[nodiscard]] const std::vector<Index>& ranked() const { return ranked_[0]; }

 private:
  const Equations& equations_;
  std::vector<std::vector<Index>> ranked_;  ///< for each kind, from coarse to fine
};

}  // namespace rbfkit::internal::fmm
