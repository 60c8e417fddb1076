/// The entry points of `rbfkit::linalg`.
#include <rbfkit/detail/api.hpp>
#include <rbfkit/runtime.hpp>

#include "core/parallel.hpp"
#include "core/precision.hpp"
#include "core/progress.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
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

/// The largest entry of each column of b - A x, for x as it was returned.
template <class T>
std::vector<double> residuals(const UserMatrix<T>& a, const View<T>& x, const View<T>& b) {
  constexpr Index kRows = 96;
  parallel_for(ceil_div(b.rows, kRows), threads_for(50 * std::pow(b.rows, 2)),
               [&](Index task, int) {
                 const Array<T> rows(std::min(kRows, b.rows - task * kRows), x.rows);
                 rows.read_from(a.source(), task * kRows, 0, a.shift());
                 multiply_add<T>(b.row_range(task * kRows, rows.rows), rows, x, -1);
               });
  std::vector<double> largest(b.cols);
  for (Index j = 0; j < b.cols; ++j) largest[j] = b.column(j).largest();
  return largest;
}

/// Returns whether the solution is reliable.
template <class T>
bool solve_in(const Input& a_in, const Input& b_in, const solvers::Dense& options,
              const Output& out, Report& report) {
  const UserMatrix<T> a(a_in, "A", true);
  if (b_in.rows != a_in.rows) {
    throw InputError(text("b has ", plural(b_in.rows, "row"), ", but A has ", a_in.rows, "."));
  }
  largest_exponent(b_in, "b");
  const Array<T> b(b_in.rows, b_in.cols);
  std::vector<int> shifts = column_shifts({b_in});
  for (int& shift : shifts) shift = safe_shift<T>(-shift);
  b.read_columns(b_in, shifts);

  const Factorization<T> factors = factor(a, options);
  const Array<T> x = Array<T>::copy_of(b);
  report = {.solver = "dense", .factorization = {}, .iterations = factors.solve(x), .warnings = {}};
  factors.describe(report);
  std::vector<double> sizes(b.cols);
  for (Index j = 0; j < b.cols; ++j) {
    write_result(x.column(j), out, j, a.shift() - shifts[j]);
    sizes[j] = b.column(j).largest();
  }
  double relative = 0;
  bool stable = true;
  const std::vector<double> misfits = residuals<T>(a, x, b);
  for (Index j = 0; j < b.cols; ++j) {
    report.residual = std::max(report.residual, shifted(misfits[j], -shifts[j]));
    if (misfits[j] > 0) relative = std::max(relative, misfits[j] / sizes[j]);
    const double rounding = 100 * kEpsilon<T> * a.scale() * static_cast<double>(b.rows);
    const double expected = (rounding + 2 * shifted(report.mu, a.shift())) * x.column(j).largest();
    stable = stable && misfits[j] <= expected + kEpsilon<T> * sizes[j];
  }
  // Here the solution itself is wanted, and a small residual says nothing of its digits.
  const double lost = report.condition * kEpsilon<T>;
  if (lost > 0.02) {
    report.warnings.push_back(
        {Warning::Kind::Accuracy,
         text("A is singular to ", name_of(kPrecision<T>), " precision (condition about ",
              report.condition, "), so the solution may have no correct digits. Its residual is ",
              relative, " of b. A larger mu regularises it.", more_precision(kPrecision<T>))});
  } else if (!stable) {
    report.warnings.push_back(
        {Warning::Kind::Accuracy,
         text("The solution misses b by ", relative, " of its size, which is more than rounding ",
              "explains: the entries grew during elimination.", more_precision(kPrecision<T>))});
  }
  return stable && is_regular<T>(report.condition);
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
    const auto [least, most] = std::ranges::minmax(
        symmetric ? symmetric_eigenvalues<T>(matrix) : singular_values<T>(matrix), {},
        magnitude<T>);
    T ratio = magnitude(least) > 1e-280 ? most / least : T(kInfinity);
    if (leading(ratio) < 0) ratio = -ratio;
    write(out, 0, 0, ratio);
    if (leading(ratio) * kEpsilon<T> < 0.1) return {};
    return {{Warning::Kind::Accuracy,
             text("The smallest singular value of A is lost in the rounding of ",
                  name_of(kPrecision<T>), " precision, so the condition number ", leading(ratio),
                  " says only that the true one is above about ", 0.1 / kEpsilon<T>, ".",
                  kWords<T> < 3 ? " Form A and call cond with precision=\"quad\"." : "")}};
  });
}

}  // namespace rbfkit
