/// Changes of coordinates, and the box around a set of points.
#pragma once

#include "simd/array.hpp"

namespace rbfkit::internal {

template <class T>
struct Box {
  std::vector<T> low;
  std::vector<T> high;

  explicit Box(const View<T>& points) {
    for (Index k = 0; k < points.cols; ++k) low.push_back(points(0, k));
    high = low;
    include(points);
  }

  void include(const View<T>& points) {
    for (Index k = 0; k < points.cols; ++k) {
      T least = low[k];
      T most = high[k];
      for (Index i = 0; i < points.rows; ++i) {
        least = less(points(i, k), least) ? points(i, k) : least;
        most = less(most, points(i, k)) ? points(i, k) : most;
      }
      low[k] = least;
      high[k] = most;
    }
  }

  [[nodiscard]] double extent(Index axis) const { return leading(high[axis] - low[axis]); }

  /// The largest distance of a coordinate from 0.
  [[nodiscard]] double reach(Index axis) const {
    return std::max(magnitude(low[axis]), magnitude(high[axis]));
  }

  [[nodiscard]] double diagonal() const {
    double length = 0;
    for (Index k = 0; k < count(low); ++k) length = std::hypot(length, extent(k));
    return length;
  }
};

/// u = (x - origin) matrix for row vectors, or u = x if the origin is empty.
template <class T>
struct Affine {
  Array<T> origin;
  Array<T> matrix;

  Affine() = default;
  Affine(const Numbers& origin_row, const Numbers& transform)
      : origin(Array<T>::from(origin_row.input())), matrix(Array<T>::from(transform.input())) {}

  [[nodiscard]] bool is_identity() const { return origin.cols == 0; }

  [[nodiscard]] Array<T> operator()(const View<T>& x) const {
    Array<T> moved = Array<T>::copy_of(x);
    if (is_identity()) return moved;
    for (Index k = 0; k < x.cols; ++k) {
      const T offset = origin(0, k);
      for (Index i = 0; i < x.rows; ++i) moved.set(i, k, x(i, k) - offset);
    }
    Array<T> u(x.rows, matrix.cols);
    routines<T>().product(u, moved, matrix.plain(), 1);
    return u;
  }

  /// On each axis of u, the size whose rounding a point of the box brings with it.
  [[nodiscard]] std::vector<double> reaches(const Box<T>& box) const {
    std::vector<double> sizes(box.low.size());
    for (Index k = 0; k < count(sizes); ++k) {
      if (is_identity()) sizes[k] = box.reach(k);
      for (Index to = 0; to < matrix.cols; ++to)
        sizes[to] += box.reach(k) * magnitude(matrix(k, to));
    }
    return sizes;
  }
};

}  // namespace rbfkit::internal
