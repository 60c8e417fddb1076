#include "solvers/shaped/shaped.hpp"

#include <rbfkit/runtime.hpp>

#include "evaluation/assembly.hpp"
#include "linalg/factorization.hpp"

namespace rbfkit::internal {
namespace {

/// The monomials are scaled to the size of the kernel, so that pivoting weighs the two alike.
template <class T>
Array<T> saddle_point_matrix(const Problem<T>& problem, const solvers::Dense& options,
                             double scale) {
  const Index n = problem.points.rows;
  const Index q = problem.monomials.cols;
  detail::require_memory(sizeof(T) * std::pow(n + q, 2),
                         "With an epsilon for each centre, the matrix",
                         "Use one epsilon, which needs half as much, or fewer points.");
  Array<T> matrix(n + q, n + q);
  assemble<T>(problem.plan(), problem.points, problem.points, matrix.block(0, 0, n, n));
  for (Index i = 0; i < n; ++i) matrix.set(i, i, matrix(i, i) + problem.smoothing[i]);
  matrix.block(0, n, n, q).assign(problem.monomials);
  matrix.block(0, n, n, q).scale(scale);
  matrix.block(n, 0, q, n).assign_transposed(matrix.block(0, n, n, q));
  // mu is for the kernel's part alone. Riley's iteration would take it back out of the rest.
  for (Index i = n; options.mu && options.riley == 0 && i < n + q; ++i) {
    matrix.set(i, i, -from_real<T>(*options.mu));
  }
  return matrix;
}

template <class T>
class ShapedSystem final : public System<T> {
 public:
  ShapedSystem(const Problem<T>& problem, const solvers::Dense& options)
      : points_(problem.points.rows),
        terms_(problem.monomials.cols),
        scale_(shifted(1, exponent_of(problem.scale))),
        factors_(saddle_point_matrix(problem, options, scale_), options, 0, problem.scale) {}

  void solve(const View<T>& values, const View<T>& coefficients, Report& report) const override {
    report.solver = "dense";
    report.iterations = solve_stacked(values, coefficients, false);
    factors_.conditioning().describe(report);
  }

  void solve_transposed(const View<T>& values, const View<T>& coefficients) const override {
    solve_stacked(values, coefficients, true);
  }

  [[nodiscard]] std::vector<T> inverse_diagonal() const override {
    return diagonal_by_solving<T>(
        points_, terms_, [&](const View<T>& b, const View<T>& c) { solve_stacked(b, c, false); });
  }

 private:
  int solve_stacked(const View<T>& values, const View<T>& coefficients, bool transposed) const {
    const Array<T> stacked(values.rows + coefficients.rows, values.cols);
    const View<T> bottom = stacked.rows_from(values.rows);
    stacked.row_range(0, values.rows).assign(values);
    bottom.assign(coefficients);
    bottom.scale(scale_);
    const int steps = factors_.solve(stacked, transposed);
    bottom.scale(scale_);
    values.assign(stacked);
    coefficients.assign(bottom);
    return steps;
  }

  Index points_;
  Index terms_;
  double scale_;
  Factorization<T> factors_;
};

}  // namespace

template <class T>
std::unique_ptr<const System<T>> shaped_system(const Problem<T>& problem,
                                               const solvers::Dense& options) {
  if (options.safe) return std::make_unique<ShapedSystem<T>>(problem, options);
  throw SolveError(
      "With an epsilon for each centre the matrix is not symmetric, so it has no Cholesky factor. "
      "Pass safe=True.");
}

#define RBFKIT_INSTANTIATE(T) \
  template std::unique_ptr<const System<T>> shaped_system(const Problem<T>&, const solvers::Dense&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
