/// What every stencil of one matrix shares, in the coordinates that the kernel sees.
#pragma once

#include "core/parallel.hpp"
#include "evaluation/plan.hpp"
#include "linalg/multiply.hpp"
#include "stencils/recipe.hpp"

namespace rbfkit::internal::stencils {

template <class T>
struct Problem {
  const Recipe& recipe;
  View<T> points;
  View<T> at;
  bool at_points;     ///< whether `at` is `points`
  View<T> smoothing;  ///< for each point, or empty if there is none
  Expanded<T> op;
  Plan<T> kernel;
  /// An output for each part of `op`, without its coefficients.
  Plan<T> derivatives;
  double noise;  ///< the rounding of a coordinate

  [[nodiscard]] T coefficient(Index part, Index row) const {
    return op[part].coefficients == nullptr ? T(1.0) : (*op[part].coefficients)(row);
  }
};

template <class T>
int threads_for_rows(const Problem<T>& problem, Index rows) {
  if (!problem.recipe.kernel.profile().traits().thread_safe) return 1;
  return threads_for(100 * kCost<T> * std::pow(problem.recipe.size, 2) * static_cast<double>(rows));
}

/// As `Problem` has it.
template <class T>
Array<T> smoothing_of(const Numbers& given, Index points) {
  Array<T> values = Array<T>::from(given.input());
  if (values.largest() == 0) return {};
  return values.rows == points ? std::move(values)
                               : Array<T>::gather(values, std::vector<Index>(points));
}

}  // namespace rbfkit::internal::stencils
