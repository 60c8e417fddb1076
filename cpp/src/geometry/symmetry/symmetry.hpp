/// Finding the mirrors and the rings of a set of points, in any order and about any centre.
///
/// A symmetry keeps each point's distance from the centroid, so one sort by that distance leaves
/// few candidates. A wrong one fails at the first points tried. The whole costs O(N log N).
#pragma once

#include <functional>
#include <optional>

#include "geometry/symmetry/cloud.hpp"
#include "geometry/symmetry/orbits.hpp"

namespace rbfkit::internal {

/// y -> signs (y - 2 (y . normal) normal). The normal is a unit vector, or empty. If there is one,
/// the signs are all alike: a reflection in a plane, or a half turn about a line.
struct Mirror {
  std::vector<double> signs;
  std::vector<Wide> normal = {};
};

struct Symmetry {
  Orbits orbits;
  std::vector<Wide> centre;
  /// Either the mirror, or the frame of the rings. Its columns are two directions in their plane,
  /// and in three dimensions their axis.
  std::optional<Mirror> mirror;
  std::shared_ptr<const Array<Wide>> frame;
  /// The farthest that a point lies from where the symmetry would have it.
  double misfit = 0;
  /// The move that would take each point there. Null if the misfit is within `Cloud::exact`.
  std::shared_ptr<const Array<Wide>> nudges = nullptr;
  /// Whether some circle holds more than one ring.
  bool shared_circles = false;

  /// The matrix that moves a row vector, taken from the centre, by `steps` steps.
  template <class T>
  [[nodiscard]] Array<T> matrix(Index steps) const;
  /// Such as "250 rings of 400 points".
  [[nodiscard]] std::string description() const;
};

/// Returns whether the symmetry will do, which ends the search.
using Accept = std::function<bool(const Symmetry&)>;

/// Offers each mirror that moves some point, starting with any that reverses their order.
std::optional<Symmetry> find_mirror(const Cloud& cloud, const Accept& accept);
/// Offers each rotation of order `least` or more, the highest first. In two or three dimensions.
std::optional<Symmetry> find_rings(const Cloud& cloud, Index least, const Accept& accept);

/// The orbits that other points, taken about the same centre, have under a known symmetry. Those
/// without a whole orbit are left out.
Symmetry match_mirror(const Cloud& cloud, const Symmetry& like);
Symmetry match_rings(const Cloud& cloud, const Symmetry& like);

/// Say which point first breaks the symmetry that the others come nearest to having.
using Namer = std::function<std::string(Index)>;
std::string explain_no_mirror(const Cloud& cloud, const Namer& name);
std::string explain_no_rings(const Cloud& cloud, const Namer& name);
/// The message for an `argument` that asks for a mirror, or else for rings, in vain.
std::string missing_symmetry(bool mirror, std::string_view argument, std::string_view reason);

}  // namespace rbfkit::internal
