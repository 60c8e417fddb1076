/// What every stencil of one matrix shares, in the coordinates that the kernel sees.
#pragma once

#include "evaluation/plan.hpp"
#include "stencils/recipe.hpp"

namespace rbfkit::internal::stencils {

template <class T>
struct Problem {
  const Recipe& recipe;
  Array<T> points;
  Array<T> at;
  bool at_points;      ///< whether `at` is `points`
  Array<T> smoothing;  ///< for each point, or empty if there is none
  Expanded<T> op;
  Plan<T> kernel;
  /// An output for each part of `op`, without its coefficients.
  Plan<T> derivatives;
  double noise;  ///< the rounding of a coordinate

  [[nodiscard]] T coefficient(Index part, Index row) const {
    return op[part].coefficients == nullptr ? T(1.0) : (*op[part].coefficients)(row);
  }
};

}  // namespace rbfkit::internal::stencils
