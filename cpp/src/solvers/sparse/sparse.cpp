/// Conjugate gradients on the weights that are orthogonal to the tail.
///
/// With M the preconditioner, M - M P (P^T M P)^-1 P^T M keeps every step in that space. So the
/// tail costs no further solves, and its coefficients are what the projections took out.
#include "solvers/sparse/sparse.hpp"

#include <numeric>
#include <rbfkit/runtime.hpp>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/compact_sum.hpp"
#include "geometry/point_tree.hpp"
#include "linalg/householder.hpp"
#include "linalg/triangular.hpp"
#include "solvers/sparse/inverse_factor.hpp"

namespace rbfkit::internal {
namespace {

double sparse_bytes(Index points, double share) {
  const auto rows = static_cast<double>(points);
  return rows * (16 * share * rows + 1000);
}

/// Throws InputError or MemoryError unless the problem is one for this solver.
void check_sparse(const Problem<double>& problem) {
  const Index points = problem.points.rows;
  if (!is_compact(problem.kernel)) {
    throw InputError(text("The sparse solver needs a kernel of compact support, such as ",
                          "wendland_c2, and ", problem.kernel.name(),
                          R"( is not one. Pass solver="auto", "fmm" or "local".)"));
  }
  if (problem.points.cols > problem.kernel.max_dimension().value_or(problem.points.cols)) {
    throw InputError(text("The sparse solver needs a kernel that is positive definite in ",
                          problem.points.cols, " dimensions. Use Wendland(", problem.points.cols,
                          ", k)."));
  }
  const double share = share_within_reach(problem.points, problem.epsilon);
  const double reached = share * static_cast<double>(points);
  const std::string cure =
      text("At epsilon=", problem.epsilon, " the kernel reaches about ", std::llround(reached),
           " of the ", points,
           R"( points from each. Raise epsilon, or pass solver="dense" or "local".)");
  if (share > 0.4 && reached > 4000) throw InputError("The sparse matrix would be dense. " + cure);
  detail::require_memory(sparse_bytes(points, share), "The sparse solver", cure);
}

/// Each row is counted first, so that the matrix is the only large array.
SparseRows assemble_sparse(const Plan<double>& kernel, const View<double>& points,
                           const std::vector<double>& smoothing) {
  const PointTree tree(points);
  SparseRows matrix{std::vector<Index>(points.rows + 1)};
  constexpr Index kShare = 512;
  const int threads = threads_for(1e4 * static_cast<double>(points.rows));
  Stage stage("assembling");
  const auto for_each_row = [&](double done, const auto& visit) {
    parallel_for(ceil_div(points.rows, kShare), threads, [&](Index task, int worker) {
      if (worker == 0)
        stage.reached(done +
                      0.5 * static_cast<double>(task * kShare) / static_cast<double>(points.rows));
      std::vector<Index> near;
      for (Index i = task * kShare; i < std::min(points.rows, (task + 1) * kShare); ++i) {
        near.clear();
        tree.within(i, 1 / kernel.epsilon, near);
        visit(i, near);
      }
    });
  };
  for_each_row(
      0, [&](Index i, const std::vector<Index>& near) { matrix.starts[i + 1] = count(near); });
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  detail::require_memory(16 * static_cast<double>(matrix.starts.back()), "The sparse matrix",
                         R"(Raise epsilon, or pass solver="local".)");
  matrix.columns.resize(matrix.starts.back());
  matrix.values.resize(matrix.starts.back());
  for_each_row(0.5, [&](Index i, const std::vector<Index>& near) {
    const Array<double> t(round_up(count(near), simd::kLanes), 1);
    for (Index e = 0; e < count(near); ++e) {
      double square = 0;
      for (Index k = 0; k < points.cols; ++k) square += std::pow(tree[i][k] - tree[near[e]][k], 2);
      t.set(e, 0, square * kernel.epsilon * kernel.epsilon);
    }
    kernel.radials.at(0).apply(t, t.rows, t);
    for (Index e = 0; e < count(near); ++e) {
      matrix.columns[matrix.starts[i] + e] = near[e];
      matrix.values[matrix.starts[i] + e] = t(e) + (near[e] == i ? smoothing[i] : 0);
    }
  });
  return matrix;
}

class SparseSystem final : public System<double> {
 public:
  SparseSystem(const Problem<double>& problem, double tol, double acceptable)
      : tol_(tol), acceptable_(acceptable), order_(PointTree(problem.points).order()) {
    const Array<double> points = Array<double>::gather(problem.points, order_);
    std::vector<double> smoothing(points.rows);
    for (Index i = 0; i < points.rows; ++i) smoothing[i] = problem.smoothing[order_[i]];
    matrix_ = assemble_sparse(problem.plan(), points, smoothing);
    factor_ = inverse_factor(problem.plan(), points, smoothing);
    transposed_ = factor_.transposed(points.rows);
    monomials_ = Array<double>::gather(problem.monomials, order_);
    const Array<double> whitened(points.rows, monomials_.cols);
    factor_.multiply(monomials_, whitened);
    tail_ = std::make_unique<TallQr<double>>(whitened);
    for (Index i = 0; i < points.rows; ++i) {
      const auto* row = &matrix_.values[matrix_.starts[i]];
      norm_ = std::max(norm_,
                       std::accumulate(row, row + matrix_.starts[i + 1] - matrix_.starts[i], 0.0));
      inverse_norm_ = std::max(inverse_norm_, std::pow(factor_.values[factor_.starts[i]], 2));
    }
  }

  void solve(const View<double>& values, const View<double>& coefficients,
             Report& report) const override {
    report.solver = "sparse";
    report.factorization = "none";
    report.condition = std::max(norm_ * inverse_norm_, 1.0);
    for (Index c = 0; c < values.cols; ++c) {
      const Array<double> column = Array<double>::gather(values.column(c), order_);
      report.iterations = std::max(report.iterations, iterate(column, coefficients.column(c)));
      for (Index i = 0; i < column.rows; ++i) values.set(order_[i], c, column(i));
    }
  }

  [[nodiscard]] std::vector<double> inverse_diagonal() const override {
    throw InputError(
        R"(The sparse solver gives no leave-one-out errors. Use solver="dense", on fewer points )"
        "if need be.");
  }
  [[nodiscard]] double tolerance() const override { return tol_; }

 private:
  /// Moves what the tail can take of the residual into its coefficients, and preconditions the
  /// rest.
  void project(const View<double>& residual, const View<double>& coefficients,
               const View<double>& work, const View<double>& out) const {
    factor_.multiply(residual, work);
    if (coefficients.rows > 0) {
      const View<double> top = work.row_range(0, coefficients.rows);
      tail_->apply(work, true);
      solve_triangular<double>(tail_->r(), Triangle::Upper, top);
      coefficients.add(top);
      multiply_add<double>(residual, monomials_, top, -1);
      top.set_zero();
      tail_->apply(work, false);
    }
    transposed_.multiply(work, out);
  }

  /// For one column. Returns the steps.
  int iterate(const View<double>& values, const View<double>& coefficients) const {
    constexpr int kMostSteps = 2000;
    const Array<double> space(values.rows, 5);
    const View<double> residual = space.column(0);
    const View<double> work = space.column(1);
    const View<double> better = space.column(2);
    const View<double> direction = space.column(3);
    const View<double> weights = space.column(4);
    const double size = std::max(values.largest(), coefficients.largest());
    // The shortest weights, as the preconditioner measures them, that have the moments.
    work.row_range(0, coefficients.rows).assign(coefficients);
    solve_triangular<double>(transpose(tail_->r()), Triangle::Lower,
                             work.row_range(0, coefficients.rows));
    tail_->apply(work, false);
    transposed_.multiply(work, weights);
    coefficients.set_zero();
    // The residual that the steps keep drifts from the true one, so that has the last word.
    const auto restart = [&] {
      matrix_.multiply(weights, work);
      residual.assign(values);
      residual.add(work, -1);
      multiply_add<double>(residual, monomials_, coefficients, -1);
      project(residual, coefficients, work, better);
      return residual.largest();
    };
    const auto fail = [&](int steps, double least) {
      return SolveError(text("The sparse solver did not converge: after ",
                             plural(steps, "iteration"), " its best residual is ", least,
                             " of the values, and tol is ", tol_,
                             R"(. Raise tol or epsilon, add smoothing, or pass solver="dense".)"));
    };

    Stage stage("solving");
    double best = kInfinity;
    double last = 0;
    double misfit = restart();
    double verified = kInfinity;
    for (int step = 0;; ++step) {
      if (misfit <= tol_ * size) {
        misfit = restart();
        const bool stalled = !(misfit < verified / 2);
        if (misfit <= (stalled ? acceptable_ : tol_) * size) {
          values.assign(weights);
          return step;
        }
        if (stalled) throw fail(step, std::min(misfit, verified) / size);
        verified = misfit;
        last = 0;
      }
      best = std::min(best, misfit / size);
      const double energy = dot(residual, better);
      direction.scale(last == 0 ? 0 : energy / last);
      direction.add(better);
      last = energy;
      matrix_.multiply(direction, work);
      const double length = energy / dot(direction, work);
      if (step == kMostSteps || !(length > 0 && length < kInfinity)) throw fail(step, best);
      routines<double>().product(weights, direction, {&length, 0, 0, 0}, 1);
      routines<double>().product(residual, work, {&length, 0, 0, 0}, -1);
      project(residual, coefficients, work, better);
      misfit = residual.largest();
      stage.reached(std::clamp(std::log(best) / std::log(tol_), 0.0, 1.0));
    }
  }

  double tol_;
  double acceptable_;         ///< where rounding keeps it from `tol_`
  std::vector<Index> order_;  ///< keeps neighbours together in memory
  SparseRows matrix_;
  SparseRows factor_;
  SparseRows transposed_;
  Array<double> monomials_;
  std::unique_ptr<const TallQr<double>> tail_;  ///< of the factor times the monomials
  double norm_ = 0;
  double inverse_norm_ = 0;
};

}  // namespace

/// Up to 4,000 points a dense fit takes about a second, and has every diagnostic. Near the limit on
/// the share, bench/local.py finds this solver 4 to 6 times quicker.
bool prefers_sparse(const Problem<double>& problem) {
  const Index points = problem.points.rows;
  if (points <= 4000 || !is_compact(problem.kernel) ||
      problem.points.cols > problem.kernel.max_dimension().value_or(problem.points.cols))
    return false;
  const double share = share_within_reach(problem.points, problem.epsilon);
  return share < std::min(0.3, 2e-5 * static_cast<double>(points)) &&
         fits_in_memory(sparse_bytes(points, share));
}

std::unique_ptr<const System<double>> sparse_system(const Problem<double>& problem,
                                                    const std::optional<solvers::Sparse>& options) {
  check_sparse(problem);
  const double tol = options.value_or(solvers::Sparse{}).tol;
  return std::make_unique<SparseSystem>(problem, tol, options ? tol : kInfinity);
}

}  // namespace rbfkit::internal
