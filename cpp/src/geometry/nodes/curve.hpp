/// Closed curves in the plane. Whatever defines one, `fill` works along an outline: a polygon of
/// samples, in the order that keeps the domain on the left.
#pragma once

#include "geometry/nodes/region.hpp"

namespace rbfkit::internal::nodes {

using Outline = std::vector<Spot>;

class Curve {
 public:
  virtual ~Curve() = default;

  /// Moves spots from chords of the outline onto the curve.
  virtual void settle(std::vector<Spot>& spots) const = 0;
  [[nodiscard]] virtual Placed place(const std::vector<Spot>& spots, Precision precision) const = 0;

  Outline outline;
  double period = 0;  ///< of the parameter, if there is one
};

std::unique_ptr<Curve> make_polygon(const Shape& shape, const std::string& name);
std::unique_ptr<Curve> make_polar(const Shape& shape);
/// One curve for each loop of an implicit domain, largest first.
std::vector<std::unique_ptr<Curve>> make_contours(const Shape& shape);

Bounds bounds_of(const Outline& outline);
/// Positive if the outline runs anticlockwise.
double signed_area(const Outline& outline);
/// The angle through which the outline turns left at sample i.
double bend_at(const Outline& outline, Index i);

/// Adds samples where the outline bends, and marks as corners the bends that never smooth out.
void resolve_bends(Curve& curve);

/// The outline with samples added until they are at most a quarter of `spacing` apart.
Outline refined(const Curve& curve, const Spacing& spacing);

/// Nodes at the corners of a refined outline, and between them at equal steps of the integral of
/// 1 / spacing.
std::vector<Spot> distribute(const Curve& curve, const Outline& outline);

}  // namespace rbfkit::internal::nodes
