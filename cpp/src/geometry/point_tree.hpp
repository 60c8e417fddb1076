/// A k-d tree of the rows of an array.
#pragma once

#include "geometry/kdtree.hpp"
#include "simd/array.hpp"

namespace rbfkit::internal {

/// Keeps the coordinates one point after another too, which is how a search takes its query.
class PointTree : public KdTree {
 public:
  explicit PointTree(const View<double>& points) : PointTree(by_rows(points), points.cols) {}

  [[nodiscard]] const double* operator[](Index point) const { return &rows_[point * width_]; }

  static std::vector<double> by_rows(const View<double>& points) {
    std::vector<double> rows(points.rows * points.cols);
    points.for_each_entry([&](Index i, Index k) { rows[i * points.cols + k] = points(i, k); });
    return rows;
  }

 private:
  PointTree(std::vector<double> rows, Index width)
      : KdTree(rows, width), rows_(std::move(rows)), width_(width) {}

  std::vector<double> rows_;
  Index width_;
};

}  // namespace rbfkit::internal
