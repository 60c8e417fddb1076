#include "fit/diagnostics.hpp"

#include <rbfkit/runtime.hpp>

#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/assembly.hpp"
#include "linalg/householder.hpp"
#include "polynomials/monomials.hpp"
#include "problem/observations.hpp"

namespace rbfkit::internal {
namespace {

using detail::Diagnostic;

/// Calls `visit(queries, first, finite)`. A row that is not finite is replaced by zeros.
template <class T, class Visit>
void for_each_block(const Input& x, Index points, const Visit& visit) {
  const Index rows = batch_width<T>(points);
  Stage stage("evaluating", true);
  for (Index first = 0; first < x.rows; first += rows) {
    stage.reached(first, x.rows);
    const Array<T> queries(std::min(rows, x.rows - first), x.cols);
    queries.read_from(x, first);
    std::vector<bool> finite(queries.rows);
    for (Index i = 0; i < queries.rows; ++i) {
      finite[i] = queries.row_range(i, 1).largest() < kInfinity;
      if (!finite[i]) queries.row_range(i, 1).set_zero();
    }
    visit(queries, first, finite);
  }
}

/// Rounding may leave the square a little below 0.
template <class T>
T power_from(const T& square) {
  if (std::isinf(leading(square))) return kInfinity;
  return leading(square) < 0 ? T(0.0) : square_root(square);
}

template <class T>
void power_of_basis_in(const ModelData& data, const Input& x, const Input& given,
                       const Output& out) {
  const Centers<T> centers(data);
  const Index n = centers.points.rows;
  const Plan<T> plan = centers.values(data);
  const T peak = plan.radials.at(0).at(0);
  detail::require_memory(Symmetric<T>::bytes(n), "The power function of a basis",
                         "Use fewer centres.");
  const Symmetric<T> matrix(n);
  assemble(plan, centers.points, matrix);
  for_each_block<T>(
      x, n, [&](const Array<T>& queries, Index first, const std::vector<bool>& finite) {
        const Array<T> u = centers.map(queries);
        const Array<T> basis(n, u.rows);
        basis.read_from(given.transposed(), 0, first);
        const std::vector<bool> inexact = inexact_queries<T>(data, centers, queries, basis);
        for (Index i = 0; i < u.rows; ++i) {
          if (!finite[i] || !inexact[i]) continue;
          throw InputError(text(
              "basis[", first + i, "] does not reproduce the polynomials of degree ",
              data.options.kernel.min_degree(), ", and with the kernel ",
              data.options.kernel.name(),
              " only a basis that does has a power function. Use a positive definite kernel."));
        }
        const Array<T> sums(n, u.rows);
        assemble<T>(plan, centers.points, u, sums);
        sums.scale(-2.0);
        sums.add(View<T>(matrix.times(basis)));
        for (Index i = 0; i < u.rows; ++i) {
          const T square = peak + dot(basis.column(i), sums.column(i));
          write(out, first + i, 0, finite[i] ? power_from(square) : T(kNaN));
        }
      });
}

}  // namespace

template <class T>
std::vector<bool> inexact_queries(const ModelData& data, const Centers<T>& centers,
                                  const View<T>& x, const View<T>& basis) {
  const auto monomials = monomials_up_to(x.cols, data.options.kernel.min_degree());
  const Box<T> box(centers.points);
  Affine<T> map;
  map.origin = Array<T>::copy_of(centers.points.row_range(0, 1));
  map.matrix = Array<T>(x.cols, x.cols);
  for (Index k = 0; k < x.cols; ++k)
    map.matrix.set(k, k, box.diagonal() > 0 ? 1 / box.diagonal() : 1);
  const Expanded<T> identity = derivative<T>(x.cols, {});
  const Array<T> misses = evaluate_monomials(monomials, map(centers.map(x)), identity);
  multiply_add<T>(misses, transpose(basis),
                  evaluate_monomials(monomials, map(centers.points), identity), -1);
  std::vector<bool> inexact(x.rows);
  for (Index i = 0; i < x.rows; ++i)
    inexact[i] =
        !(misses.row_range(i, 1).largest() <= 1e-6 * std::max(1.0, basis.column(i).largest()));
  return inexact;
}

template <class T>
void diagnose(Diagnostic what, const Input& x, Index points, Index room, const BasisAt<T>& basis_at,
              const Output& out) {
  if (what == Diagnostic::Cardinal && out.cols != points)
    throw InputError("The model's report does not agree with its points.");
  const Array<T> space(room, std::min(batch_width<T>(room), x.rows));
  for_each_block<T>(x, room,
                    [&](const Array<T>& queries, Index first, const std::vector<bool>& finite) {
                      const View<T> basis = space.col_range(0, queries.rows);
                      const Array<T> squares(what == Diagnostic::Power ? queries.rows : 0, 1);
                      basis_at(queries, basis, squares);
                      for (Index r = 0; r < queries.rows; ++r) {
                        T sum = 0.0;
                        for (Index i = 0; what != Diagnostic::Power && i < points; ++i) {
                          const T entry = basis(i, r);
                          if (what == Diagnostic::Cardinal)
                            write(out, first + r, i, finite[r] ? entry : T(kNaN));
                          sum = sum + (leading(entry) < 0 ? -entry : entry);
                        }
                        if (what == Diagnostic::Cardinal) continue;
                        write(out, first + r, 0,
                              !finite[r]                  ? T(kNaN)
                              : what == Diagnostic::Power ? power_from(squares(r))
                                                          : sum);
                      }
                    });
}

template <class T>
std::vector<bool> needed_by_tail(const View<T>& monomials) {
  const Array<T> span(monomials.rows, monomials.cols);
  for (Index j = 0; j < span.cols; ++j) span.set(j, j, 1.0);
  TallQr<T>(monomials).apply(span, false);
  const Array<T> shares(span.rows, 1);
  add_row_squares<T>(shares, span);
  std::vector<bool> needed(span.rows);
  for (Index i = 0; i < span.rows; ++i) needed[i] = leading(-shares(i) + 1.0) < 1e3 * kEpsilon<T>;
  return needed;
}

template <class T>
Numbers divide_rows(const Numbers& errors, const std::vector<T>& divisors,
                    const std::vector<bool>& needed, Warnings& warnings) {
  const std::vector<int> shifts = column_shifts({errors.input()});
  Numbers result(errors.rows(), errors.cols(), detail::storage_of(kPrecision<T>));
  for (Index i = 0; i < errors.rows(); ++i) {
    for (Index j = 0; j < errors.cols(); ++j) {
      const T error = needed[i] ? T(kNaN) : read<T>(errors.input(), i, j, shifts[j]) / divisors[i];
      write(result.output(), i, j, error, -shifts[j]);
    }
  }
  if (const Index number = std::ranges::count(needed, true); number > 0) {
    warnings.push_back(
        {Warning::Kind::Accuracy,
         text("Without distinct point ", std::ranges::find(needed, true) - needed.begin(),
              number > 1 ? text(" (or any of ", number - 1, " more)") : "",
              " the rest do not determine the fit, so its leave-one-out error is "
              "NaN. Add points, or lower the degree.")});
  }
  return result;
}

bool is_linear(const ModelData& data) {
  return !data.options.reduce && data.conditions.constraints.inequalities.empty();
}

void require_linear(const ModelData& data) {
  if (is_linear(data)) return;
  throw InputError(
      text("Error bars, leave-one-out errors and the Lagrange basis are those of a fit that is "
           "linear in "
           "the values, and here the values decide ",
           data.options.reduce ? "which rows get a centre. Fit without Reduce"
                               : "which bounds hold the model. Fit without the inequalities",
           " for those, or use rk.cross_validate."));
}

void check_power(const ModelData& data, bool own) {
  const SettledOptions& options = data.options;
  if (own) require_linear(data);
  if (is_method<methods::FD>(data.conditions)) {
    throw InputError(
        R"(method="fd" solves for values on local stencils, and has no global kernel to measure )"
        R"(the error by. So it has no power function. Use method="symmetric".)");
  }
  if (!own && options.drift.size() > 0) {
    throw InputError(
        "A given basis need not reproduce the covariates, so with a drift it has no power "
        "function. Fit without the drift.");
  }
  if (data.epsilons().size() > 0) {
    throw InputError(
        "With an epsilon for each centre there is no one kernel to measure the error by, and so no "
        "power function. Fit with one epsilon, by the dense solver; or use loo_errors.");
  }
  if (!own && data.conditions.operators) {
    throw InputError(
        "A given basis weighs the values at the centres, which are not what a collocated model was "
        "given. So it has no power function for one. Fit its centres with rk.fit.");
  }
  if (own && is_rectangular(options, data.conditions)) {
    throw InputError(text(
        "Error bars and the power function are those of the best recovery, which has a centre "
        "under "
        "each row. ",
        data.conditions.operators
            ? R"(Kansa's method is not that, so it has none. Use method="symmetric")"
            : "A least squares fit is not that, so it has no power function. Fit without centers, "
              "by the dense solver",
        "; or use loo_errors."));
  }
  if (options.degree < options.kernel.min_degree()) {
    throw InputError(text("The kernel ", options.kernel.name(),
                          " has a power function only with degree ", options.kernel.min_degree(),
                          " or more. Fit with the default degree."));
  }
  if (data.centers.cols() > options.kernel.max_dimension().value_or(data.centers.cols())) {
    throw InputError(text("The kernel ", options.kernel.name(), " is not positive definite in ",
                          data.centers.cols(),
                          " dimensions, so it has no power function. Use one such as matern32."));
  }
}

void power_of_basis(const ModelData& data, const Input& x, const Input& basis, const Output& out) {
  if (basis.rows != x.rows || basis.cols != data.centers.rows()) {
    throw InputError(text(
        "basis has shape (", basis.rows, ", ", basis.cols, "), but needs a row for each of the ",
        x.rows, " queries and a column for each of the ", data.centers.rows(), " centres."));
  }
  with_scalar(data.options.precision,
              [&]<class T>(T) { power_of_basis_in<T>(data, x, basis, out); });
}

#define RBFKIT_INSTANTIATE(T)                                                                     \
  template std::vector<bool> inexact_queries(const ModelData&, const Centers<T>&, const View<T>&, \
                                             const View<T>&);                                     \
  template void diagnose(Diagnostic, const Input&, Index, Index, const BasisAt<T>&,               \
                         const Output&);                                                          \
  template std::vector<bool> needed_by_tail(const View<T>&);                                      \
  template Numbers divide_rows(const Numbers&, const std::vector<T>&, const std::vector<bool>&,   \
                               Warnings&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
