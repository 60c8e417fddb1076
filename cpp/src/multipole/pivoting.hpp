/// Gram-Schmidt on the rows of a matrix, in an order that the caller chooses as it goes.
#pragma once

#include "linalg/multiply.hpp"

namespace rbfkit::internal::multipole {

class RowPivoting {
 public:
  explicit RowPivoting(Array<double> rows)
      : rest_(std::move(rows)),
        squares_(rest_.rows, 1),
        overlaps_(rest_.rows, 1),
        directions_(rest_.cols, std::min(rest_.rows, rest_.cols)) {
    measure();
  }

  [[nodiscard]] bool is_complete() const { return taken_ == directions_.cols; }
  /// The distance of a row from the span of those taken.
  [[nodiscard]] double distance(Index row) const { return std::sqrt(std::max(squares_(row), 0.0)); }
  /// Orthonormal columns, one for each row taken.
  [[nodiscard]] View<double> directions() const { return directions_.col_range(0, taken_); }

  [[nodiscard]] Index farthest() {
    const auto find = [&] {
      return std::max_element(squares_.data, squares_.data + squares_.rows) - squares_.data;
    };
    // Each step only subtracts from the squares, which loses their digits as they shrink.
    if (squares_(find()) < 1e-10 * measured_) measure();
    return find();
  }

  void take(Index row) {
    const simd::Routines& run = routines<double>();
    const View<double> direction = directions_.column(taken_);
    direction.assign_transposed(rest_.row_range(row, 1));
    for (int pass = 0; pass < 2; ++pass) {
      const View<double> along = overlaps_.row_range(0, taken_);
      along.set_zero();
      run.inner_product(along, directions(), direction, 1);
      run.product(direction, directions(), along.plain(), -1);
    }
    direction.scale(1 / std::sqrt(dot(direction, direction)));
    ++taken_;
    overlaps_.set_zero();
    run.product(overlaps_, rest_, direction.plain(), 1);
    run.product(rest_, overlaps_, direction.transposed(), -1);
    for (Index i = 0; i < rest_.rows; ++i) squares_.data[i] -= overlaps_(i) * overlaps_(i);
  }

 private:
  void measure() {
    squares_.set_zero();
    add_row_squares<double>(squares_, rest_);
    measured_ = squares_.largest();
  }

  Array<double> rest_;
  Array<double> squares_;
  Array<double> overlaps_;
  Array<double> directions_;
  Index taken_ = 0;
  double measured_ = 0;
};

}  // namespace rbfkit::internal::multipole
