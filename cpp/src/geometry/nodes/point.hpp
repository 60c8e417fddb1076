/// The plain geometry that `fill` searches with. A point in the plane has z = 0.
#pragma once

#include <algorithm>
#include <array>

#include "core/random.hpp"
#include "core/scalar.hpp"
#include "geometry/kdtree.hpp"

namespace rbfkit::internal::nodes {

struct Point : std::array<double, 3> {
  Point(double x = 0, double y = 0, double z = 0) : array{x, y, z} {}
};

inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double factor, const Point& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }
/// Zero stays zero.
inline Point unit(const Point& a) { return dot(a, a) > 0 ? 1 / norm(a) * a : a; }
/// The unit normal on the right of a direction in the plane.
inline Point right_of(const Point& a) { return unit({a[1], -a[0]}); }

/// A unit vector in space.
inline Point random_direction(Random& random) {
  for (;;) {
    const Point point = {2 * random() - 1, 2 * random() - 1, 2 * random() - 1};
    if (dot(point, point) < 1 && dot(point, point) > 1e-6) return unit(point);
  }
}

struct Bounds {
  Point low = {kInfinity, kInfinity, kInfinity};
  Point high = {-kInfinity, -kInfinity, -kInfinity};

  void include(const Point& point) {
    for (int k = 0; k < 3; ++k) {
      low[k] = std::min(low[k], point[k]);
      high[k] = std::max(high[k], point[k]);
    }
  }
  [[nodiscard]] double diagonal() const { return norm(high - low); }
  /// A little more than the rounding error of a point inside.
  [[nodiscard]] double grain() const { return kEpsilon<double> * (norm(low) + norm(high)); }
};

/// A node in the making, or a sample of a boundary.
struct Spot {
  Point at = {};
  Point normal = {};   ///< outward, and only approximate. Zero in the interior
  Point heading = {};  ///< where a front tries first to go from here
  double spacing = 0;
  double reach = 0;  ///< a length over which the boundary is about straight
  double t = 0;      ///< the parameter of a curve that has one
  Index label = 0;
  bool corner = false;
};

inline std::vector<Point> positions(const std::vector<Spot>& spots, Index first = 0) {
  std::vector<Point> points(count(spots) - first);
  for (Index i = first; i < count(spots); ++i) points[i - first] = spots[i].at;
  return points;
}

inline KdTree tree_of(const std::vector<Point>& points, Index dimension) {
  std::vector<double> coordinates(points.size() * dimension);
  for (Index i = 0; i < count(points); ++i) {
    std::copy_n(points[i].data(), dimension, &coordinates[i * dimension]);
  }
  return {std::move(coordinates), dimension};
}

}  // namespace rbfkit::internal::nodes
