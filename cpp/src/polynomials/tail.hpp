/// Chooses the polynomial tail that a set of points determines.
///
/// The monomials are taken in coordinates that span the points and run from about -1 to 1. So no
/// digits are lost far from the origin, and if the points lie on a line or a plane the tail is
/// constant across it. Then, lowest degree first, a monomial is dropped if its values at the points
/// are a combination of those of the monomials before it. Neither step changes the span of the
/// values, so a kernel that needs a tail stays positive definite on what is orthogonal to it.
#pragma once

#include <rbfkit/errors.hpp>

#include "geometry/affine.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {

template <class T>
struct Tail {
  Numbers origin;  ///< with `frame`, the Affine map to the coordinates of the monomials
  Numbers frame;
  std::vector<MultiIndex> monomials;
  Array<T> values;  ///< of the monomials at the points; of full column rank

  /// How many leading monomials are of no more than that degree.
  [[nodiscard]] Index terms_up_to(int degree) const {
    return std::ranges::count_if(monomials,
                                 [&](const MultiIndex& term) { return total(term) <= degree; });
  }
};

/// `noise` is the uncertainty of a coordinate on each axis, below which no structure is believed.
///
/// Axes with the same entry in `axis_groups` hold a circle or a sphere. Its equation gives the
/// square of one axis in terms of the others, so the monomials leave that square out, without a
/// warning.
template <class T>
Tail<T> choose_tail(const View<T>& points, const std::vector<double>& noise, int degree,
                    Warnings& warnings, const std::vector<Index>& axis_groups = {});

/// Makes column `last` orthonormal to those before it, by Gram-Schmidt done twice.
/// Returns the fraction of its length that was left.
template <class T>
double orthonormalize(const View<T>& basis, Index last);

/// How many polynomials of that degree differ from each other on so many circles or spheres.
double count_distinct(Index dimension, int degree, Index curved);

}  // namespace rbfkit::internal
