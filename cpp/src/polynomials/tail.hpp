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
};

/// `noise` is the uncertainty of a coordinate on each axis, below which no structure is believed.
template <class T>
Tail<T> choose_tail(const View<T>& points, const std::vector<double>& noise, int degree,
                    Warnings& warnings);

}  // namespace rbfkit::internal
