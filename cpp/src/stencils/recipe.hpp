/// The options of RBF-FD, checked and with the defaults filled in.
#pragma once

#include <rbfkit/detail/stencils.hpp>

#include "operators/terms.hpp"

namespace rbfkit::internal::stencils {

struct Recipe {
  /// For an operator of `order` on `points` points. Throws InputError if an option is impossible.
  Recipe(const StencilOptions& options, int order, Index points, Index dimension);

  Kernel kernel;
  Real epsilon;
  int degree;
  Index size;  ///< of a stencil that has not been widened
  std::vector<MultiIndex> monomials;
  Warnings warnings;

  /// With `points` points scaled to the unit ball, a monomial is thin if it is nearer than this to
  /// the span of the others. The distance is about 2^-degree sqrt(points) in a round stencil, and
  /// 3^-degree sqrt(points) in a corner.
  [[nodiscard]] double thin(Index points) const;
  /// In the same coordinates, a bound on the length of the shortest weights that are exact for the
  /// monomials, over the largest value of the operator on one. Stencils in the corner of a cube of
  /// random points come near it, and others stay some 30 times below.
  [[nodiscard]] double most_growth(Index points) const;
};

}  // namespace rbfkit::internal::stencils
