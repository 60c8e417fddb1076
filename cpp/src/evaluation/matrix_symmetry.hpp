/// Finding a symmetry that two sets of points and the operators on them all share.
#pragma once

#include <rbfkit/detail/structured.hpp>

#include "geometry/symmetry/symmetry.hpp"
#include "operators/symbol.hpp"

namespace rbfkit::internal {

/// The rows or the columns of a matrix.
template <class T>
struct Side {
  const char* name;
  View<T> points;
  Rounding rounding;
  const Expanded<T>& op;
};

template <class T>
struct MatrixSymmetry {
  /// Throws InputError if there is none. `objection` may give a reason against one of the columns.
  MatrixSymmetry(detail::Structure structure, const Side<T>& rows, const Side<T>& cols,
                 const std::function<std::string(const Symmetry&)>& objection = {});

  detail::Pattern pattern;
  bool same_points = true;
  /// If they are the same, for a matrix that the mirror of the rings leaves unchanged too.
  std::vector<int> half_steps;
  /// If the points are the same, and symmetric only to within their rounding: the points made
  /// exactly so, and taken from their centre.
  Array<T> exact_points;
  /// Says so, if that rounding is coarser than T's.
  Warnings warnings;
};

}  // namespace rbfkit::internal
