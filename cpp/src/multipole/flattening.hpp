/// A sum of polyharmonic splines on a sphere, as one in the plane.
///
/// Stereographic projection takes x to p, and |x - y|^2 = m(x) m(y) |p - q|^2, where m is the
/// squared distance from the pole of the projection in diameters. So for the kernel r^beta,
///
///     sum_j w_j phi(x, y_j) = m(x)^(beta/2) sum_j w_j m(y_j)^(beta/2) phi(p, q_j).
///
/// The thin plate spline adds a multiple of sum_j w_j |x - y_j|^2 (log m(x) + log m(y_j)), which
/// ten moments of the weights give at any x. Bases in the plane are a tenth the size of those in
/// space. As m is at most 1, a sum keeps its accuracy on the way back.
#pragma once

#include "multipole/field.hpp"

namespace rbfkit::internal::multipole {

class Flattening {
 public:
  /// Null unless the field is the values of such a kernel, and the sources lie on one sphere or
  /// plane in three dimensions, to within their rounding.
  static std::unique_ptr<const Flattening> find(const Field& space, const View<double>& sources);

  struct Image {
    Array<double> points;   ///< in the plane. One that has no image is put at 0.
    Array<double> offsets;  ///< from the point opposite the pole
    /// m^(beta/2), which is 0 for a point that is off the sphere or at the pole; and log m.
    Array<double> factors;
  };
  [[nodiscard]] Image image_of(const View<double>& points) const;

  struct Weights {
    Array<double> in_plane;
    Array<double> moments;
  };
  [[nodiscard]] Weights flatten(const View<double>& weights) const;

  /// Turns sums in the plane into those on the sphere.
  void restore(const Image& targets, const Weights& weights, const View<double>& sums) const;

  /// The points y with normal . (y - origin) + curvature |y - origin|^2 = 0.
  struct Sphere {
    std::array<double, 3> origin;
    std::array<double, 3> normal;
    double curvature;
    double thickness;
  };
  Flattening(const Field& space, const Sphere& sphere, const View<double>& points);

  Field plane;
  Image sources;

 private:
  Sphere sphere_;
  std::array<std::array<double, 3>, 2> tangents_{};
  double power_ = 0;
  double logarithm_ = 0;  ///< the factor of r^2 log r^2 in the kernel
};

}  // namespace rbfkit::internal::multipole
