/// A symmetric matrix stored as the column panels of its lower half.
#pragma once

#include <functional>

#include "linalg/multiply.hpp"

namespace rbfkit::internal {

/// Panel p holds kWidth columns from p kWidth, from the top of their diagonal block down. Diagonal
/// blocks are stored whole, and every operation keeps both of their triangles right.
template <class T>
class Symmetric {
 public:
  /// Wide enough that Cholesky's passes over memory are few, and narrow enough that a packed strip
  /// stays in the first-level cache. Slicing multi-word panels allows at most 72.
  static constexpr Index kWidth = kWords<T> == 1 ? 192 : 72;

  /// In half the memory of the square. Rows and columns of zeros pad it to `simd::kTile`.
  explicit Symmetric(Index size);
  /// Many at once, in memory that they share. Together they fill huge pages, which are quicker to
  /// get.
  static std::vector<Symmetric> several(const std::vector<Index>& sizes);
  /// In the lower half of a square matrix, without padding.
  explicit Symmetric(const View<T>& square);

  /// What it takes to factor one, and what it takes to keep it.
  static double bytes(Index size);
  static double stored_bytes(Index size);

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] const std::vector<View<T>>& panels() const { return panels_; }

  /// The entry itself, or its mirror image if that is the one stored.
  T operator()(Index row, Index col) const;
  void set(Index row, Index col, const T& value) const;
  void add_to_diagonal(Index i, const T& value) const { set(i, i, (*this)(i, i) + value); }

  /// What is stored of the panel from an entry down and to the right. The row must be a stored one.
  [[nodiscard]] View<T> from(Index row, Index col) const {
    return panels_[col / kWidth].rows_from(row - (col - col % kWidth)).cols_from(col % kWidth);
  }
  void assign(const Symmetric& other) const {
    for (Index p = 0; p < count(panels_); ++p) panels_[p].assign(other.panels_[p]);
  }

  /// Calls `visit(block, row, col, worker)` on blocks that cover what is stored, in parallel.
  /// `row` and `col` locate the block, and are multiples of `simd::kLanes`.
  using Visit = std::function<void(const View<T>&, Index, Index, int)>;
  void for_each_block(int threads, const Visit& visit) const;

  /// The threads that `cost` multiply-adds for each entry deserve.
  [[nodiscard]] int threads(double cost) const;

  [[nodiscard]] Array<T> times(const View<T>& x) const;

  /// The lesser of the 1-norm and the Frobenius norm, each an upper bound on the 2-norm.
  [[nodiscard]] double norm() const;

 private:
  Symmetric() = default;
  /// Lays out the panels, and returns the doubles that they need.
  Index plan_panels(Index size);
  /// Returns the end of what they take.
  double* place_panels(double* start);

  Index size_ = 0;
  std::shared_ptr<double[]> buffer_;
  std::vector<View<T>> panels_;
};

}  // namespace rbfkit::internal
