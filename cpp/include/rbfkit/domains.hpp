/// Domains, and covering them with nodes. The conventions are those of <rbfkit/nodes.hpp>.
#pragma once

#include <rbfkit/nodes.hpp>

namespace rbfkit {
namespace detail::nodes {

/// Applies `f` to each point, as a Vector, or to each angle. It is given a T only if T is extended
/// and the work is too.
template <class T, bool kOfAngle, class Function>
Field field_of(const Function& f) {
  const auto apply = [f]<class S>(const Matrix<S>& points) {
    Matrix<S> values;
    for (Index i = 0; i < points.rows(); ++i) {
      Vector<S> value(1);
      if constexpr (kOfAngle) {
        value[0] = f(points(i, 0));
      } else if constexpr (const Vector<S> point = points.row(i).transpose();
                           MatrixExpression<std::remove_cvref_t<decltype(f(point))>>) {
        value = f(point);
      } else {
        value[0] = f(point);
      }
      if (i == 0) values.resize(points.rows(), value.size());
      if (value.size() != values.cols()) return Numbers();
      values.row(i) = value.transpose();
    }
    return Numbers(values);
  };
  return [apply](const Numbers& points) {
    return points.input().storage == Storage::Quad ? apply(matrix_of<T>(points))
                                                   : apply(matrix_of<double>(points));
  };
}

}  // namespace detail::nodes

namespace nodes {

/// What `fill` covers. Its boundaries are numbered in the order in which they were added.
///
/// A function given with T = Quad is called with both `double` and `Quad`, and puts boundary nodes
/// on the boundary to every digit. Otherwise it is called with `double` alone.
class Domain {
 public:
  /// `vertices` go round in either direction. Each is a node, unless the boundary turns there by
  /// less than `corner_angle` degrees.
  static Domain polygon(const Numbers& vertices, double corner_angle = 0) {
    return Domain({.numbers = vertices, .corner_angle = corner_angle});
  }
  static Domain circle(Real radius, const Numbers& center = {}) {
    return Domain({Shape::Kind::Polar, center, detail::nodes::constant_radius(radius)});
  }
  /// Within `radius(angle)` of the centre.
  template <class T = double, class Function>
  static Domain polar(Function radius, const Numbers& center = {}) {
    return Domain({Shape::Kind::Polar, center, detail::nodes::field_of<T, true>(radius)});
  }
  /// Where `f(point)` is negative, within `bounds`, which has a row for each of 2 or 3 axes.
  /// A grid of `resolution` cells a side finds the parts and holes.
  template <class T = double, class Function>
  static Domain implicit(Function f, const Numbers& bounds,
                         std::optional<Index> resolution = std::nullopt) {
    return Domain(
        {Shape::Kind::Implicit, bounds, detail::nodes::field_of<T, false>(f), {}, 0, resolution});
  }

  /// Takes the normals of a polar domain from the derivative of its radius, not from differences.
  template <class T = double, class Function>
  [[nodiscard]] Domain with_derivative(Function derivative) const {
    return with(Shape::Kind::Polar, detail::nodes::field_of<T, true>(derivative));
  }
  /// The same for an implicit domain.
  template <class T = double, class Function>
  [[nodiscard]] Domain with_gradient(Function gradient) const {
    return with(Shape::Kind::Implicit, detail::nodes::field_of<T, false>(gradient));
  }

  /// Adds a separate part, or cuts a hole. Boundaries may not meet, and neither side is implicit.
  friend Domain operator+(Domain a, const Domain& b) { return a.append(b, false); }
  friend Domain operator-(Domain a, const Domain& b) { return a.append(b, true); }

  [[nodiscard]] const std::vector<detail::nodes::Shape>& shapes() const { return shapes_; }

 private:
  using Shape = detail::nodes::Shape;
  explicit Domain(Shape shape) : shapes_{std::move(shape)} {}

  Domain append(const Domain& other, bool cut) {
    for (const Shape& shape : other.shapes_) shapes_.emplace_back(shape).hole = shape.hole != cut;
    return std::move(*this);
  }
  [[nodiscard]] Domain with(Shape::Kind kind, detail::nodes::Field derivative) const {
    if (shapes_[0].kind != kind) {
      throw InputError("with_derivative is for a polar domain, and with_gradient an implicit one.");
    }
    Domain copy = *this;
    copy.shapes_[0].derivative = std::move(derivative);
    return copy;
  }

  std::vector<Shape> shapes_;
};

/// Give `spacing`, `varying` or `n`. With `n`, `varying` is scaled to suit.
struct FillOptions {
  std::optional<Real> spacing = std::nullopt;                 ///< the distance between neighbours
  std::function<double(const Vector<double>&)> varying = {};  ///< the spacing at a point
  std::optional<Index> n = std::nullopt;  ///< the number of nodes, the boundary's included
  Index seed = 0;
  std::optional<Precision> precision = std::nullopt;
};

template <class T = double>
struct Nodes {
  Matrix<T> interior;
  Matrix<T> boundary;         ///< by label. In the plane, in order with the domain on the left
  Matrix<T> normals;          ///< unit and outward. At a corner, the bisector
  std::vector<Index> labels;  ///< which boundary each boundary node lies on
};

/// Well-spaced nodes in a domain and on its boundary.
template <class T = double>
Nodes<T> fill(const Domain& domain, const FillOptions& options) {
  namespace in = detail::nodes;
  const in::Field varying =
      options.varying ? in::field_of<double, false>(options.varying) : in::Field();
  in::Filled filled = in::fill(domain.shapes(), options.spacing, varying, options.n, options.seed,
                               in::precision_for<T>(options.precision));
  return {in::matrix_of<T>(filled.interior), in::matrix_of<T>(filled.boundary),
          in::matrix_of<T>(filled.normals), std::move(filled.labels)};
}

/// The widest gap that a search of `domain` finds, or of the points' bounding box without one. It
/// may fall short by a few percent where many gaps are nearly as wide.
template <class T = double>
T fill_distance(const detail::Argument& points, const std::optional<Domain>& domain = {}) {
  namespace in = detail::nodes;
  const std::vector<in::Shape> shapes = domain ? domain->shapes() : std::vector<in::Shape>();
  const Precision precision = in::precision_for<T>({});
  return in::matrix_of<T>(in::search_fill_distance(points.view(), shapes, precision))(0, 0);
}

}  // namespace nodes
}  // namespace rbfkit
