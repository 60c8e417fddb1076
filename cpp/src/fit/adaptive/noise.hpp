/// Whether values are too noisy to be met to a tolerance by a small part of their points.
///
/// In a few patches, some values are predicted from their neighbours, and again from a quarter of
/// those. Errors that come of the spacing fall with it, and those of noise do not.
#pragma once

#include <optional>

#include "simd/array.hpp"

namespace rbfkit::internal {

/// The errors of a value from its neighbours, in tolerances.
struct Noise {
  double median;
  double high;  ///< that nine in ten are below
};

/// The points are distinct, and the values are in tolerances. Nothing, unless the errors are noise
/// and a good part of them are above 1.
std::optional<Noise> find_noise(const View<double>& points, const View<double>& values);

}  // namespace rbfkit::internal
