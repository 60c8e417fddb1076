/// The distinct points of a fit, in the coordinates that the kernel sees.
#pragma once

#include <rbfkit/options.hpp>

#include "geometry/repeats.hpp"
#include "geometry/symmetry/symmetry.hpp"

namespace rbfkit::internal {

template <class T>
struct Sites {
  /// Takes the listed rows of `given`.
  Sites(const Input& given, const std::vector<Index>& rows, const FitOptions& options);

  /// Moves the points to where their symmetry is exact, and returns the moves.
  ///
  /// The weights of an ill-conditioned fit cancel only at the very centres that they were solved
  /// for. So the model has to keep those, even though they differ from the points by mere rounding.
  Numbers nudge(const Symmetry& symmetry);

  Numbers centers;  ///< in the user's coordinates
  Numbers origin;   ///< with `transform`, the Affine map from those
  Numbers transform;
  Array<T> points;
  /// The uncertainty that rounding has left in a coordinate, on each axis.
  std::vector<double> noise;
  /// The same for a test of symmetry, which does not make allowance for `float`.
  Rounding rounding{};
  /// From `leading_axes`.
  std::vector<Index> leaders;
  /// Its members are rows of `given`.
  Repeats repeats;
};

/// Adds warnings about points that the kernel cannot serve well. `spacing` is that of the centres.
template <class T>
void review_sites(const Sites<T>& sites, const FitOptions& options, double spacing,
                  Warnings& warnings);

}  // namespace rbfkit::internal
