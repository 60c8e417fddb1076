#include "linalg/lu.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "linalg/lapack.hpp"
#include "linalg/triangular.hpp"

namespace rbfkit::internal {
namespace {

/// Exchanges rows i and pivots[i] for each i from `first` up to `last`, or in the reverse order.
template <class T>
void exchange_rows(const View<T>& a, const std::vector<Index>& pivots, Index first, Index last,
                   bool reverse = false) {
  constexpr Index kCols = 64;
  const int threads = threads_for(50 * static_cast<double>(a.cols * (last - first)));
  parallel_for(ceil_div(a.cols, kCols), threads, [&](Index task, int) {
    for (Index j = task * kCols; j < std::min(a.cols, (task + 1) * kCols); ++j) {
      for (Index step = first; step < last; ++step) {
        const Index i = reverse ? first + last - 1 - step : step;
        if (j + 1 < a.cols) __builtin_prefetch(a.column(j + 1).data + pivots[i], 1);
        const T held = a(i, j);
        a.set(i, j, a(pivots[i], j));
        a.set(pivots[i], j, held);
      }
    }
  });
}

/// Brings columns [middle, last) up to date with the factored columns [first, middle).
template <class T>
void eliminate(const View<T>& a, const std::vector<Index>& pivots, Index first, Index middle,
               Index last) {
  const View<T> left = a.col_range(first, middle - first);
  const View<T> right = a.col_range(middle, last - middle);
  const View<T> top = right.row_range(first, left.cols);
  exchange_rows(right, pivots, first, middle);
  solve_triangular<T>(left.row_range(first, left.cols), Triangle::Lower, top, true);
  multiply_add<T>(right.rows_from(middle), left.rows_from(middle), top, -1);
}

/// Factors columns [first, last), exchanging rows within those columns only.
template <class T>
void factor_panel(const View<T>& a, std::vector<Index>& pivots, Index first, Index last) {
  if (last - first > 1) {
    const Index middle = (first + last) / 2;
    factor_panel(a, pivots, first, middle);
    eliminate(a, pivots, first, middle, last);
    factor_panel(a, pivots, middle, last);
    exchange_rows(a.col_range(first, middle - first), pivots, middle, last);
    return;
  }
  const View<T> column = a.column(first);
  Index best = first;
  for (Index i = first; i < a.rows; ++i) {
    if (magnitude(column(i)) > magnitude(column(best))) best = i;
  }
  pivots[first] = best;
  const T pivot = column(best);
  column.set(best, 0, column(first));
  column.set(first, 0, pivot);
  // Dividing, where a reciprocal would be quicker, makes equal rows cancel to an exact zero.
  if (leading(pivot) == 0) return;
  for (Index i = first + 1; i < a.rows; ++i) column.set(i, 0, column(i) / pivot);
}

}  // namespace

template <class T>
Lu<T>::Lu(Array<T> matrix) : factors_(std::move(matrix)), pivots_(factors_.rows) {
  Stage stage("factorising");
  const View<T>& a = factors_;
  const Index n = a.rows;
  const Lapack* lapack = lapack_for<T>(std::pow(n, 3) / 3);
  const Index width = kWords<T> == 1 ? 256 : 64;
  for (Index first = 0; first < n; first += width) {
    const Index last = std::min(n, first + width);
    if (lapack != nullptr) {
      std::vector<int> rows(last - first);
      int status = 0;
      lapack->dgetrf(Size(n - first), Size(last - first), a.block(first, first, 0, 0).data,
                     Size(a.stride), rows.data(), &status);
      for (Index i = first; i < last; ++i) pivots_[i] = first + rows[i - first] - 1;
    } else {
      factor_panel(a, pivots_, first, last);
    }
    for (Index i = first; i < last; ++i) {
      if (magnitude(a(i, i)) > 0) continue;
      throw SolveError(text("The matrix is singular: pivot ", i + 1, " of ", n, " is zero. Remove ",
                            "repeated rows, or add to the diagonal with mu or smoothing."));
    }
    eliminate(a, pivots_, first, last, n);
    stage.eliminated(last, n);
  }
  // Left until now, all the later exchanges of a column are made while it is in the cache.
  for (Index last = width; last < n; last += width)
    exchange_rows(a.col_range(last - width, width), pivots_, last, n);
}

template <class T>
void Lu<T>::solve(const View<T>& b, bool transposed) const {
  const Stage stage("solving");
  const Operand<T> factors(factors_, transposed);
  if (!transposed) exchange_rows(b, pivots_, 0, b.rows);
  solve_triangular<T>(factors, Triangle::Lower, b, !transposed);
  solve_triangular<T>(factors, Triangle::Upper, b, transposed);
  if (transposed) exchange_rows(b, pivots_, 0, b.rows, true);
}

#define RBFKIT_INSTANTIATE(T) template class Lu<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
