/// The entry points of `rbfkit::linalg`.
#include <rbfkit/detail/api.hpp>

#include "core/parallel.hpp"
#include "core/precision.hpp"
#include "core/progress.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "linalg/checked.hpp"
#include "linalg/factorization.hpp"
#include "linalg/spectrum.hpp"
#include "linalg/user_matrix.hpp"

namespace rbfkit {
namespace {

using namespace internal;

template <class T>
Factorization<T> factor_symmetric(const UserMatrix<T>& a, const solvers::Dense& options) {
  const auto fill = [&](const Symmetric<T>& matrix) {
    matrix.for_each_block(matrix.threads(50), [&](const View<T>& block, Index row, Index col, int) {
      block.read_from(a.source(), row, col, a.shift());
    });
  };
  return {SymmetricSource<T>{a.source().rows, a.scale(), true, fill}, options, a.shift()};
}

template <class T>
Factorization<T> factor(const UserMatrix<T>& a, const solvers::Dense& options) {
  if (a.is_symmetric()) return factor_symmetric(a, options);
  if (options.safe) return {a.read_all(), options, a.shift()};
  throw SolveError("A is not symmetric, so it has no Cholesky factor. Pass safe=True.");
}

/// y -= A x, for A as it was given.
template <class T>
void subtract(const UserMatrix<T>& a, const View<T>& y, const View<T>& x) {
  constexpr Index kRows = 96;
  parallel_for(ceil_div(y.rows, kRows), threads_for(50 * std::pow(y.rows, 2)),
               [&](Index task, int) {
                 const Array<T> rows(std::min(kRows, y.rows - task * kRows), x.rows);
                 rows.read_from(a.source(), task * kRows, 0, a.shift());
                 multiply_add<T>(y.row_range(task * kRows, rows.rows), rows, x, -1);
               });
}

/// Returns whether the solution is reliable.
template <class T>
bool solve_in(const Input& a_in, const Input& b, const solvers::Dense& options, const Output& out,
              Report& report) {
  const UserMatrix<T> a(a_in, "A", true);
  const auto solve = [&](const View<T>& x) {
    const Factorization<T> factors = factor(a, options);
    report = {
        .solver = "dense", .factorization = {}, .iterations = factors.solve(x), .warnings = {}};
    factors.conditioning().describe(report);
  };
  return solve_and_check<T>({a_in.rows, a.scale(), a.shift(), solve,
                             [&](const View<T>& y, const View<T>& x) { subtract(a, y, x); }},
                            b, out, report);
}

}  // namespace

Report detail::solve(const Input& a, const Input& b, const solvers::Dense& options,
                     Precision precision, const Output& x) {
  const Stopwatch stopwatch;
  check_options(options);
  Report report;
  in_cheapest_precision(precision, [&](Precision tried) {
    return with_scalar(tried, [&]<class T>(T) { return solve_in<T>(a, b, options, x, report); });
  });
  report.seconds = stopwatch.seconds();
  return report;
}

void detail::cholesky(const Input& a_in, std::optional<Real> mu, Precision precision,
                      const Output& lower) {
  const solvers::Dense options{.mu = mu, .safe = false};
  check_options(options);
  with_scalar(precision, [&]<class T>(T) {
    const UserMatrix<T> a(a_in, "A", true);
    a.require_symmetric("cholesky");
    const Factorization<T> factors = factor_symmetric(a, options);
    const Symmetric<T>& factor = *factors.cholesky();
    factor.for_each_block(factor.threads(50), [&](const View<T>& block, Index row, Index col, int) {
      for (Index i = 0; i < factor.size(); ++i) {
        for (Index j = col; j < col + block.cols; ++j) {
          write(lower, i, j, i < j ? T(0.0) : block(i - row, j - col), -a.shift() / 2);
        }
      }
    });
  });
}

void detail::matmul(const Input& a_in, const Input& b_in, Precision precision, const Output& out) {
  if (a_in.cols != b_in.rows) {
    throw InputError(text("A has ", plural(a_in.cols, "column"), ", but B has ",
                          plural(b_in.rows, "row"), ". They must be equal."));
  }
  with_scalar(precision, [&]<class T>(T) {
    const UserMatrix<T> a(a_in, "A", false);
    const UserMatrix<T> b(b_in, "B", false);
    const Stage stage("multiplying");
    write_result<T>(product<T>(a.read_all(), b.read_all()), out, 0, -a.shift() - b.shift());
  });
}

void detail::eigvalsh(const Input& a_in, Precision precision, const Output& out) {
  with_scalar(precision, [&]<class T>(T) {
    const UserMatrix<T> a(a_in, "A", true, true);
    a.require_symmetric("eigvalsh");
    const Array<T> matrix = a.read_all();
    matrix.mirror_lower();
    const std::vector<T> values = symmetric_eigenvalues<T>(matrix);
    for (Index i = 0; i < matrix.rows; ++i) matrix.set(i, 0, values[i]);
    write_result(matrix.column(0), out, 0, -a.shift());
  });
}

Warnings detail::cond(const Input& a_in, Precision precision, const Output& out) {
  return with_scalar(precision, [&]<class T>(T) -> Warnings {
    const UserMatrix<T> a(a_in.rows < a_in.cols ? a_in.transposed() : a_in, "A", false, true);
    const bool symmetric = a_in.rows == a_in.cols && a.is_symmetric();
    const Array<T> matrix = a.read_all();
    if (symmetric) matrix.mirror_lower();
    return write_condition(
        (symmetric ? reduce_symmetric<T>(matrix) : reduce_general<T>(matrix)).extremes(), out);
  });
}

}  // namespace rbfkit
