/// Deciding whether a fit has a symmetry to use.
#pragma once

#include <rbfkit/options.hpp>

#include "geometry/symmetry/symmetry.hpp"

namespace rbfkit::internal {

/// Names two points of an orbit whose smoothing differs by more than rounding. Empty if none do.
template <class T>
std::string unequal_smoothing(const Orbits& orbits, const std::vector<T>& smoothing, double epsilon,
                              const Namer& name);

/// The symmetry of the points and of their smoothing that `solver` should use, if any.
/// Throws InputError if the solver needs one that they lack.
template <class T>
std::optional<Symmetry> choose_symmetry(const View<T>& points, const Rounding& rounding,
                                        const std::vector<T>& smoothing, const Solver& solver,
                                        const Namer& name);

}  // namespace rbfkit::internal
