/// The zero set of a function that is negative inside a domain.
#pragma once

#include "geometry/nodes/region.hpp"

namespace rbfkit::internal::nodes {

/// The function on a grid that overhangs its bounds. No point on the rim is inside.
struct Survey {
  Index dimension;
  Index side;  ///< points along each axis
  Point origin;
  Point cell;
  std::vector<double> values;  ///< x varies fastest

  [[nodiscard]] Index stride(Index axis) const {
    return axis == 0 ? 1 : axis == 1 ? side : side * side;
  }
  [[nodiscard]] bool inside(Index i) const { return values[i] < 0; }
  [[nodiscard]] Point at(Index i) const;
  /// Whether the boundary passes between point i and the next one along `axis`.
  [[nodiscard]] bool crosses(Index i, Index axis) const {
    return i + stride(axis) < count(values) && inside(i) != inside(i + stride(axis));
  }
  /// The middle of that edge, with the normal along it.
  [[nodiscard]] Spot crossing(Index i, Index axis) const;
};

class LevelSet {
 public:
  explicit LevelSet(const Shape& shape);

  /// Throws InputError if the domain is empty, or is not within its bounds.
  [[nodiscard]] Survey survey() const;

  /// Moves each spot along its normal to the first zero, if one is within a few times its reach.
  /// Unlike Newton's method, this is not led astray by a corner.
  void slide(std::vector<Spot>& spots) const;
  /// Moves each spot to a zero nearby, by Newton's method, and sets its normal. Returns which ones
  /// got there.
  std::vector<bool> project(std::vector<Spot>& spots) const;
  /// Refines spots that are zeros in double, by the secant method along their normals.
  [[nodiscard]] Placed place(const std::vector<Spot>& spots, Precision precision) const;

  Function function;

 private:
  [[nodiscard]] std::vector<Point> gradients(const std::vector<Point>& points,
                                             const std::vector<double>& steps) const;

  Function gradient_;
  Bounds bounds_;
  Index resolution_;
};

}  // namespace rbfkit::internal::nodes
