/// Deciding whether a fit has a symmetry to use.
#pragma once

#include <rbfkit/options.hpp>

#include "geometry/symmetry/symmetry.hpp"

namespace rbfkit::internal {

/// Names two points of an orbit whose smoothing differs by more than rounding. Empty if none do.
template <class T>
std::string unequal_smoothing(const Orbits& orbits, const std::vector<T>& smoothing, double epsilon,
                              const Namer& name);

/// Says why the rest of a problem lacks a symmetry of its points, or nothing if it has it. It may
/// differ from its image by a few times the rounding that is given.
using Objection = std::function<std::string(const Symmetry&, double)>;

/// The symmetry that `solver` should use, if any. It is the last that met no objection.
/// Throws InputError if the solver needs one, and there is none.
template <class T>
std::optional<Symmetry> choose_symmetry(const View<T>& points, const Rounding& rounding,
                                        const Objection& objection, const Solver& solver,
                                        const Namer& name);

/// For a fit, whose smoothing must have the symmetry too.
template <class T>
std::optional<Symmetry> choose_symmetry(const View<T>& points, const Rounding& rounding,
                                        const std::vector<T>& smoothing, const Solver& solver,
                                        const Namer& name) {
  const auto objection = [&](const Symmetry& symmetry, double epsilon) {
    return unequal_smoothing(symmetry.orbits, smoothing, epsilon, name);
  };
  return choose_symmetry(points, rounding, objection, solver, name);
}

}  // namespace rbfkit::internal
