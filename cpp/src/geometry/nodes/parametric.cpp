/// The curves that have a parameter: polygons and polar curves.
#include <numbers>

#include "core/circle.hpp"
#include "core/text.hpp"
#include "geometry/nodes/curve.hpp"

namespace rbfkit::internal::nodes {
namespace {

/// Keeps the first sample first.
void orient(Outline& outline, bool hole) {
  if ((signed_area(outline) < 0) != hole) std::reverse(outline.begin() + 1, outline.end());
}

/// The parameter is the number of an edge, plus the fraction of the way along it.
class Polygon final : public Curve {
 public:
  Polygon(const Shape& shape, const std::string& name) {
    if (shape.numbers.cols() != 2) {
      throw InputError(text(name, " has shape (", shape.numbers.rows(), ", ", shape.numbers.cols(),
                            "). Give the corners of a polygon in order, as (N, 2)."));
    }
    if (!(shape.corner_angle >= 0 && shape.corner_angle <= 180)) {
      throw InputError(text("corner_angle is ", shape.corner_angle, ". Give 0 to 180 degrees."));
    }
    const std::vector<Wide> given = read_all(shape.numbers, name);
    Outline all;
    for (Index i = 0; i < count(given); i += 2) {
      all.push_back({.at = {leading(given[i]), leading(given[i + 1])}});
    }
    // A vertex that repeats the one before it, or closes the polygon, is dropped.
    const double grain = 4 * bounds_of(all).grain();
    for (Index i = 0; i < count(all); ++i) {
      if (i > 0 && norm(all[i].at - outline.back().at) <= grain) continue;
      outline.push_back({.at = all[i].at, .t = static_cast<double>(outline.size())});
      vertices_.push_back({given[2 * i], given[2 * i + 1]});
    }
    if (count(outline) > 1 && norm(outline.back().at - outline[0].at) <= grain) outline.pop_back();
    vertices_.resize(outline.size());
    if (count(outline) < 3) {
      throw InputError(text(name, " has only ", plural(count(outline), "distinct point"),
                            ". A polygon needs at least 3."));
    }
    period = static_cast<double>(outline.size());
    orient(outline, shape.hole);
    for (Index i = 0, n = count(outline); i < n; ++i) {
      Spot& vertex = outline[i];
      vertex.corner = std::abs(bend_at(outline, i)) >= shape.corner_angle * std::numbers::pi / 180;
      vertex.normal = unit(right_of(vertex.at - outline[(i + n - 1) % n].at) +
                           right_of(outline[(i + 1) % n].at - vertex.at));
    }
  }

  void settle(std::vector<Spot>& /*spots*/) const override {}

  [[nodiscard]] Placed place(const std::vector<Spot>& spots,
                             Precision /*precision*/) const override {
    Placed placed;
    for (const Spot& spot : spots) {
      const auto i = static_cast<Index>(spot.t);
      const double fraction = spot.t - std::floor(spot.t);
      Complex<Wide> along = edge(i);
      placed.at.push_back(vertices_[i].re + along.re * fraction);
      placed.at.push_back(vertices_[i].im + along.im * fraction);
      if (fraction == 0) {
        const Complex<Wide> before = direction(edge(i + count(vertices_) - 1));
        along = direction(along);
        along = {before.re + along.re, before.im + along.im};
      }
      placed.normals.push_back(along.im);
      placed.normals.push_back(-along.re);
    }
    return placed;
  }

 private:
  [[nodiscard]] Complex<Wide> edge(Index i) const {
    const Complex<Wide>& from = vertices_[i % count(vertices_)];
    const Complex<Wide>& to = vertices_[(i + 1) % count(vertices_)];
    return {to.re - from.re, to.im - from.im};
  }
  static Complex<Wide> direction(const Complex<Wide>& a) {
    const Wide length = square_root(a.re * a.re + a.im * a.im);
    return {a.re / length, a.im / length};
  }

  std::vector<Complex<Wide>> vertices_;
};

/// The parameter is the angle.
class Polar final : public Curve {
 public:
  explicit Polar(const Shape& shape)
      : center_(read_point(shape.numbers, 2, "center")),
        radius_{shape.function, "radius", 1},
        slope_{shape.derivative, "derivative", 1} {
    // A multiple of 360, so that a corner at a whole degree is a sample.
    constexpr int kSamples = 720;
    period = 2 * std::numbers::pi;
    for (int i = 0; i < kSamples; ++i) outline.push_back({.t = period * i / kSamples});
    settle(outline);
    if (!(signed_area(outline) > 0)) {
      throw InputError("radius is zero, or lost in the rounding of center. Make it larger.");
    }
    orient(outline, shape.hole);
    resolve_bends(*this);
  }

  void settle(std::vector<Spot>& spots) const override {
    std::vector<Point> angles(spots.size());
    for (Index i = 0; i < count(spots); ++i) angles[i] = spots[i].t;
    const std::vector<double> radii = radius_(angles);
    for (Index i = 0; i < count(spots); ++i) {
      const double t = spots[i].t;
      if (radii[i] < 0 || radii[i] >= kLargest) {
        throw InputError(text("radius is ", radii[i], " at the angle ", t,
                              ". Make it positive and finite at every angle."));
      }
      spots[i].at = {leading(center_[0]) + radii[i] * std::cos(t),
                     leading(center_[1]) + radii[i] * std::sin(t)};
    }
  }

  [[nodiscard]] Placed place(const std::vector<Spot>& spots, Precision precision) const override {
    std::vector<Wide> angles(spots.size());
    for (Index i = 0; i < count(spots); ++i) angles[i] = spots[i].t;
    const std::vector<Wide> radii = radius_(angles, precision);
    std::vector<double> reaches(spots.size());
    for (Index i = 0; i < count(spots); ++i) {
      reaches[i] = spots[i].reach / std::max(leading(radii[i]), 100 * spots[i].reach);
    }
    const std::vector<Wide> slopes =
        slope_.field ? slope_(angles, precision)
                     : differentiate(radius_, angles, 0, reaches, precision, true);
    Placed placed;
    for (Index i = 0; i < count(spots); ++i) {
      const Complex<Wide> outward = turn(angles[i] / full_turn());
      const Complex<Wide> normal = outward * Complex<Wide>{radii[i], -slopes[i]};
      placed.at.push_back(center_[0] + radii[i] * outward.re);
      placed.at.push_back(center_[1] + radii[i] * outward.im);
      placed.normals.push_back(spots[i].corner ? 0.0 : normal.re);
      placed.normals.push_back(spots[i].corner ? 0.0 : normal.im);
    }
    return placed;
  }

 private:
  std::vector<Wide> center_;
  Function radius_;
  Function slope_;
};

}  // namespace

std::unique_ptr<Curve> make_polygon(const Shape& shape, const std::string& name) {
  return std::make_unique<Polygon>(shape, name);
}

std::unique_ptr<Curve> make_polar(const Shape& shape) { return std::make_unique<Polar>(shape); }

}  // namespace rbfkit::internal::nodes

rbfkit::detail::nodes::Field rbfkit::detail::nodes::constant_radius(Real value) {
  internal::nodes::read_length(value, "radius");
  return [value](const Numbers& angles) { return Numbers(std::vector(angles.rows(), value)); };
}
