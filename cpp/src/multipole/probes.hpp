/// The fields that distant sources make in a cube, as Chebyshev series.
#pragma once

#include "multipole/direct.hpp"

namespace rbfkit::internal::multipole {

/// What is asked of the series on cubes of one size.
struct Demand {
  double half;   ///< of the side
  double reach;  ///< the greatest distance of a source, in halves
  double error;  ///< that is allowed in the kernel
};

/// The error below which a series of the kernel on such cubes is all rounding.
double least_error(const Field& field, double half);

/// The even order that meets the demand, or 0 if even the highest does not.
Index choose_order(const Field& field, const Demand& demand);

/// A row of coefficients for each of many sources outside the cube's neighbours, in units of the
/// error allowed. The sources have no negative coordinate: the rest are their mirror images.
Array<double> probe_series(const Field& field, const Demand& demand, Index order);

}  // namespace rbfkit::internal::multipole
