#include "linalg/symmetric.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"

namespace rbfkit::internal {
namespace {

/// A fixed number of partial sums keeps a result independent of the number of threads.
constexpr Index kShares = 8;

/// An odd number of cache lines, so that the columns of a tile fall in different cache sets.
Index stride_for(Index rows) { return rows % 16 == 0 ? rows + 8 : rows; }

}  // namespace

template <class T>
Index Symmetric<T>::plan_panels(Index size) {
  size_ = size;
  const Index padded = round_up(size, simd::kTile);
  Index total = 0;
  for (Index col = 0; col < size; col += kWidth) {
    const Index stride = stride_for(padded - col);
    const Index plane = stride * std::min(kWidth, padded - col);
    panels_.push_back({{nullptr, size - col, std::min(kWidth, size - col), stride, plane}});
    total += plane * kWords<T>;
  }
  return total;
}

template <class T>
double* Symmetric<T>::place_panels(double* start) {
  for (View<T>& panel : panels_) {
    panel.data = start;
    start += panel.plane * kWords<T>;
  }
  return start;
}

template <class T>
Symmetric<T>::Symmetric(Index size) {
  buffer_ = allocate(plan_panels(size));
  place_panels(buffer_.get());
}

template <class T>
std::vector<Symmetric<T>> Symmetric<T>::several(const std::vector<Index>& sizes) {
  std::vector<Symmetric> matrices(sizes.size(), Symmetric());
  Index total = 0;
  for (Index i = 0; i < count(sizes); ++i) total += matrices[i].plan_panels(sizes[i]);
  const std::shared_ptr<double[]> buffer = allocate(total);
  double* next = buffer.get();
  for (Symmetric& matrix : matrices) {
    matrix.buffer_ = buffer;
    next = matrix.place_panels(next);
  }
  return matrices;
}

template <class T>
Symmetric<T>::Symmetric(const View<T>& square) : size_(square.rows) {
  for (Index col = 0; col < size_; col += kWidth) {
    panels_.push_back(square.block(col, col, size_ - col, std::min(kWidth, size_ - col)));
  }
}

template <class T>
double Symmetric<T>::bytes(Index size) {
  // The last term covers the diagonal blocks, the padding and Cholesky's packed panels.
  const auto n = static_cast<double>(size);
  return sizeof(T) * n * (n / 2 + 5 * kWidth);
}

template <class T>
double Symmetric<T>::stored_bytes(Index size) {
  const auto n = static_cast<double>(round_up(size, simd::kTile));
  return sizeof(T) * (n + 8) * (n + std::min<double>(n, kWidth)) / 2 + 2000;
}

template <class T>
T Symmetric<T>::operator()(Index row, Index col) const {
  if (row < col) std::swap(row, col);
  return panels_[col / kWidth](row - col / kWidth * kWidth, col % kWidth);
}

template <class T>
void Symmetric<T>::set(Index row, Index col, const T& value) const {
  if (row < col) std::swap(row, col);
  const View<T>& panel = panels_[col / kWidth];
  const Index down = row - col / kWidth * kWidth;
  panel.set(down, col % kWidth, value);
  if (down < panel.cols) panel.set(col % kWidth, down, value);
}

template <class T>
int Symmetric<T>::threads(double cost) const {
  return threads_for(cost * static_cast<double>(size_ * size_) / 2);
}

template <class T>
void Symmetric<T>::for_each_block(int threads, const Visit& visit) const {
  // Whole columns, so that each thread streams through memory of its own.
  constexpr Index kCols = simd::kTile;
  parallel_for(ceil_div(size_, kCols), threads, [&](Index task, int worker) {
    const Index col = task * kCols;
    const View<T>& panel = panels_[col / kWidth];
    visit(panel.col_range(col % kWidth, std::min(kCols, size_ - col)), col - col % kWidth, col,
          worker);
  });
}

template <class T>
Array<T> Symmetric<T>::times(const View<T>& x) const {
  const Index shares = std::min(count(panels_), kShares);
  const Array<T> partial(size_, x.cols * shares);
  parallel_for(shares, threads(8 * kCost<T>), [&](Index share, int) {
    const View<T> y = partial.col_range(share * x.cols, x.cols);
    for (Index p = share; p < count(panels_); p += shares) {
      const View<T>& panel = panels_[p];
      const Index top = p * kWidth;
      // A few columns at a time, so that the second product finds them in cache.
      for (Index j = 0; j < panel.cols; j += simd::kLanes) {
        const View<T> part = panel.col_range(j, std::min(simd::kLanes, panel.cols - j));
        routines<T>().inner_product(y.row_range(top + j, part.cols), part, x.rows_from(top), 1);
        routines<T>().product(y.rows_from(top + panel.cols), part.rows_from(panel.cols),
                              x.rows_from(top + j).plain(), 1);
      }
      poll();
    }
  });
  Array<T> y(size_, x.cols);
  for (Index share = 0; share < shares; ++share) {
    y.for_each_entry(
        [&](Index i, Index j) { y.set(i, j, y(i, j) + partial(i, share * x.cols + j)); });
  }
  return y;
}

template <class T>
double Symmetric<T>::norm() const {
  const Index shares = std::min(count(panels_), kShares);
  const Array<double> sums(size_, shares);
  std::vector<double> squares(shares);
  parallel_for(shares, threads(8), [&](Index share, int) {
    const auto measure = simd::target().measure;
    double total = 0;
    for (Index p = share; p < count(panels_); p += shares) {
      const View<T>& panel = panels_[p];
      double* row_sums = sums.column(share).data + p * kWidth;
      for (Index j = 0; j < panel.cols; ++j) {
        // What lies below the diagonal block stands for its mirror image too.
        const double* column = panel.column(j).data;
        const simd::Measure top = measure(column, panel.cols, row_sums);
        const simd::Measure rest =
            measure(column + panel.cols, panel.rows - panel.cols, row_sums + panel.cols);
        row_sums[j] += rest.sum;
        total += top.squares + 2 * rest.squares;
      }
      poll();
    }
    squares[share] = total;
  });
  double one_norm = 0;
  for (Index i = 0; i < size_; ++i) {
    double sum = 0;
    for (Index share = 0; share < shares; ++share) sum += sums(i, share);
    if (std::isnan(sum)) return sum;
    one_norm = std::max(one_norm, sum);
  }
  double frobenius = 0;
  for (const double part : squares) frobenius += part;
  // The squares may have overflowed or underflowed, and then the 1-norm serves.
  return frobenius > 1e-280 ? std::min(one_norm, std::sqrt(frobenius)) : one_norm;
}

#define RBFKIT_INSTANTIATE(T) template class Symmetric<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
