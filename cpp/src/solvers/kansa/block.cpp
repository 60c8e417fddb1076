#include "solvers/kansa/block.hpp"

#include "linalg/triangular.hpp"
#include "solvers/leverages.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {

template <class T>
KansaBlock<T>::KansaBlock(Array<T> a, const View<T>& b, const View<T>& p,
                          const solvers::Dense& options, double scale, double rounding)
    : rows_(a.rows), tail_scale_(shifted(1, exponent_of(scale))), constraints_(p) {
  if (p.cols > 0) {
    const View<T>& v = constraints_.v();
    multiply_add<T>(a, product<T>(product<T>(a, v), constraints_.u()), transpose(v), -1);
    a.col_range(0, p.cols).assign(b);
    a.col_range(0, p.cols).scale(tail_scale_);
  }
  if (a.rows == a.cols) {
    // LU does not fail where rounding has swamped the matrix, so mu cannot grow until it is enough.
    // It starts near the norm of the rounding instead. On the Poisson problem on rings, a fifth or
    // three times as much gave up to twice the error.
    const double noise = scale * rounding * std::sqrt(static_cast<double>(a.rows)) / 4;
    conditioning_ = square_.emplace(std::move(a), options, 0, noise).conditioning();
    return;
  }
  // mu times the weights are further equations. Directions that rounding has swamped then get none.
  const T mu = options.mu ? from_real<T>(*options.mu) : T(5 * kEpsilon<T> * scale * rounding);
  Array<T> stacked(a.rows + a.cols - p.cols, a.cols);
  stacked.row_range(0, a.rows).assign(a);
  for (Index j = p.cols; j < a.cols; ++j) stacked.set(a.rows + j - p.cols, j, mu);
  a = {};
  const Qr<T>& qr = tall_.emplace(std::move(stacked));
  const double norm = qr.r().largest();
  conditioning_ = {kPrecision<T>, false, leading(mu), norm, qr.condition() / norm};
}

template <class T>
int KansaBlock<T>::solve(const View<T>& values, const View<T>& weights,
                         const View<T>& coefficients) const {
  int steps = 0;
  if (square_) {
    weights.assign(values);
    values.set_zero();
    steps = square_->solve(weights);
  } else if (tall_) {
    const Array<T> stacked(rows_ + weights.rows - coefficients.rows, values.cols);
    stacked.row_range(0, rows_).assign(values);
    tall_->apply(stacked, true);
    weights.assign(stacked);
    solve_triangular<T>(tall_->r(), Triangle::Upper, weights);
    stacked.row_range(0, weights.rows).set_zero();
    tall_->apply(stacked, false);
    values.assign(stacked);
  }
  coefficients.assign(weights);
  coefficients.scale(tail_scale_);
  weights.row_range(0, coefficients.rows).set_zero();
  constraints_.apply(weights, false);
  return steps;
}

template <class T>
std::vector<T> KansaBlock<T>::weight_diagonal() const {
  return diagonal_by_solving<T>(rows_, constraints_.r().cols,
                                [&](const View<T>& columns, const View<T>& coefficients) {
                                  solve(Array<T>::copy_of(columns), columns, coefficients);
                                });
}

template <class T>
std::vector<T> KansaBlock<T>::misfit_diagonal() const {
  std::vector<T> diagonal(rows_, T(0.0));
  if (!tall_) return diagonal;
  const Index cols = constraints_.v().rows;
  const Array<T> squares = leverages_of(*tall_, rows_ + cols - constraints_.r().cols, cols);
  for (Index i = 0; i < rows_; ++i) diagonal[i] = -squares(i) + 1.0;
  return diagonal;
}

#define RBFKIT_INSTANTIATE(T) template class KansaBlock<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
