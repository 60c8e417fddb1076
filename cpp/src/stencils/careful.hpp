/// The plain path, one stencil at a time and with pivoting, for those that the fast one gives up.
#pragma once

#include "geometry/kdtree.hpp"
#include "stencils/problem.hpp"

namespace rbfkit::internal::stencils {

struct Stencil {
  std::vector<Index> points;  ///< ascending
  std::vector<double> weights = {};
  bool reduced = false;   ///< whether dependent monomials were dropped
  bool inflated = false;  ///< see Exactness
  double condition = 1;
};

/// Starts from the points `nearest`, and takes in more until they serve for every polynomial.
/// Throws InputError, naming the row, if none do.
template <class T>
Stencil careful_stencil(const Problem<T>& problem, const KdTree& tree, Index row,
                        std::vector<Index> nearest);

}  // namespace rbfkit::internal::stencils
