/// How far from the data a map of them has to reach.
#pragma once

#include "kriging/neighborhoods.hpp"

namespace rbfkit::internal::kriging {

/// The distances to the data from places spread over the region that they cover, or 0 for a place
/// that is no further than in an even scatter. The places lie on chords between the points, and
/// `onto_surface` moves each row of them to where a point could be.
std::vector<double> gap_radii(const Neighbors& neighbors, Index dimension, Index places,
                              const std::function<void(const View<double>&)>& onto_surface);

}  // namespace rbfkit::internal::kriging
