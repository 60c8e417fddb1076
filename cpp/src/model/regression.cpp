#include "model/regression.hpp"

#include <rbfkit/runtime.hpp>

#include "core/progress.hpp"
#include "evaluation/assembly.hpp"
#include "linalg/factorization.hpp"
#include "linalg/triangular.hpp"
#include "solvers/leverages.hpp"

namespace rbfkit::internal {
namespace {

/// Writes L^T.
template <class T>
void write_penalty(const typename Regression<T>::Problem& problem, const TallQr<T>& null_space,
                   const View<T>& out) {
  const Index skipped = problem.constraints.cols;
  const Symmetric<T> whole(problem.centers.rows);
  assemble(problem.plan, problem.centers, whole);
  null_space.conjugate(whole);
  const auto fill = [&](const Symmetric<T>& matrix) {
    matrix.for_each_block(1, [&](const View<T>& block, Index row, Index col, int) {
      block.for_each_entry(
          [&](Index i, Index j) { block.set(i, j, whole(skipped + row + i, skipped + col + j)); });
    });
  };
  const Factorization<T> factors(SymmetricSource<T>{out.rows, problem.scale, true, fill}, {});
  if (factors.cholesky() == nullptr) {
    throw InputError(
        "Smoothing with centers needs a kernel that is positive definite there. Use the default "
        "degree, or leave out the smoothing.");
  }
  out.for_each_entry(
      [&](Index i, Index j) { out.set(i, j, i <= j ? (*factors.cholesky())(j, i) : T(0.0)); });
}

}  // namespace

template <class T>
Regression<T>::Regression(const Problem& problem)
    : terms_(problem.monomials.cols),
      null_space_(problem.constraints),
      qr_(stack(problem)),
      condition_(qr_.condition()) {}

template <class T>
Array<T> Regression<T>::stack(const Problem& problem) {
  const Index points = problem.points.rows;
  const Index centers = problem.centers.rows;
  const Index free = centers - problem.constraints.cols;
  height_ = points + (problem.penalised ? 2 : 1) * free;
  detail::require_memory(2.0 * sizeof(T) * static_cast<double>(height_ * (free + terms_)),
                         "Least squares", "Use fewer centers.");
  // The whole is scaled so that the heaviest point has the weight 1.
  const T least = std::ranges::min(problem.smoothing, less<T>);
  for (const T& smoothing : problem.smoothing)
    row_weights_.push_back(square_root(least / smoothing));

  Array<T> matrix(height_, terms_ + free);
  matrix.block(0, 0, points, terms_).assign(problem.monomials);
  const Plan<T> across = problem.plan.with_shapes_on_x();
  Stage stage("assembling", true);
  for (Index first = 0, width = batch_width<T>(centers); first < points; first += width) {
    stage.reached(first, points);
    const Array<T> columns(centers, std::min(width, points - first));
    assemble<T>(across, problem.centers,
                Array<T>::copy_of(problem.points.row_range(first, columns.cols)), columns);
    null_space_.apply(columns, true);
    matrix.block(first, terms_, columns.cols, free)
        .assign_transposed(columns.rows_from(centers - free));
  }
  weigh(matrix.row_range(0, points), false);
  const T mu =
      problem.mu ? from_real<T>(*problem.mu) : T(kEpsilon<T> * problem.scale * std::sqrt(points));
  mu_ = leading(mu);
  for (Index j = 0; j < free; ++j) matrix.set(height_ - free + j, terms_ + j, mu);
  if (problem.penalised && free > 0) {
    const View<T> penalty = matrix.block(points, terms_, free, free);
    write_penalty<T>(problem, null_space_, penalty);
    penalty.scale(square_root(least));
  }
  // The reflectors take what is below 1e-100 for zero.
  matrix.cols_from(terms_).scale(unit_ = shifted(1, -exponent_of(problem.scale)));
  return matrix;
}

template <class T>
void Regression<T>::weigh(const View<T>& rows, bool inverse) const {
  rows.for_each_entry([&](Index i, Index j) {
    rows.set(i, j, inverse ? rows(i, j) / row_weights_[i] : rows(i, j) * row_weights_[i]);
  });
}

template <class T>
void Regression<T>::solve(const View<T>& values, const View<T>& weights,
                          const View<T>& coefficients) const {
  const Index unknowns = qr_.r().rows;
  const Array<T> tall(height_, values.cols);
  tall.row_range(0, values.rows).assign(values);
  weigh(tall.row_range(0, values.rows), false);
  qr_.apply(tall, true);
  const Array<T> solution = Array<T>::copy_of(tall.row_range(0, unknowns));
  solve_triangular<T>(qr_.r(), Triangle::Upper, solution);
  coefficients.assign(solution);
  weights.set_zero();
  weights.rows_from(weights.rows - (unknowns - terms_)).assign(solution.rows_from(terms_));
  weights.scale(unit_);
  null_space_.apply(weights, false);
  tall.rows_from(unknowns).set_zero();
  qr_.apply(tall, false);
  values.assign(tall);
  weigh(values, true);
}

template <class T>
void Regression<T>::solve_transposed(const View<T>& kernels, const View<T>& monomials,
                                     const View<T>& out) const {
  const Index free = qr_.r().rows - terms_;
  const Array<T> tall(height_, out.cols);
  null_space_.apply(kernels, true);
  kernels.scale(unit_);
  tall.row_range(0, terms_).assign(monomials);
  tall.row_range(terms_, free).assign(kernels.rows_from(kernels.rows - free));
  solve_triangular<T>(transpose(qr_.r()), Triangle::Lower, tall.row_range(0, terms_ + free));
  qr_.apply(tall, false);
  out.assign(tall);
  weigh(out, false);
}

template <class T>
std::vector<T> Regression<T>::leverages() const {
  const Array<T> sums = leverages_of(qr_, height_, qr_.r().rows);
  std::vector<T> shares(row_weights_.size());
  for (Index i = 0; i < count(shares); ++i) shares[i] = sums(i);
  return shares;
}

template <class T>
void Regression<T>::describe(Report& report) const {
  report.solver = "dense";
  report.factorization = "qr";
  report.precision = kPrecision<T>;
  report.mu = mu_;
  report.condition = condition_;
}

#define RBFKIT_INSTANTIATE(T) template class Regression<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
