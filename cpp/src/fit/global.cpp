#include "fit/global.hpp"

#include <rbfkit/runtime.hpp>

#include "core/precision.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "fit/diagnostics.hpp"
#include "fit/verify/misfit.hpp"
#include "linalg/householder.hpp"
#include "solvers/choose.hpp"

namespace rbfkit::internal {
namespace {

/// Refinement does not mend a fit that misses by more than this many times what is tolerated.
constexpr double kMostRefined = 100;

/// With fewer rows, a solver's own sum saves too little to pay for being checked.
constexpr Index kFewestForOwnSum = 384;

template <class T>
void add_to_column(const View<T>& a, Index col, const T& value) {
  for (Index i = 0; i < a.rows; ++i) a.set(i, col, a(i, col) + value);
}

void require_ability(bool able, const Report& report, const char* what) {
  if (able) return;
  throw InputError(text("The ", report.solver, " solver has no factorisation from which to get ",
                        what, R"(. Fit with solver="dense", on fewer points if need be.)"));
}

}  // namespace

template <class T>
GlobalFitter<T>::GlobalFitter(const Input& points, std::vector<Index> used,
                              const SettledOptions& options, const Conditions& conditions,
                              bool lagrange_basis)
    : Fitter(std::move(used)),
      problem_(points, rows(), options, conditions),
      system_(choose_system(problem_, lagrange_basis)) {}

template <class T>
Fit GlobalFitter<T>::fit(const Input& values, bool complex) const {
  Fit fit{problem_.shared};
  Report& report = fit.data.report;
  fit.data.complex = complex;
  const Values<T> read = problem_.read(values, complex, report.warnings);
  Solution<T> solution = solve(read, report);
  store(solution, read.scales, fit);

  // Refinement needs the misfit of every row, which only plain values have cheaply. The FFT of
  // rings has more rounding than it would take out, except in more digits than their points have.
  const bool refinable =
      problem_.table.are_values() && solution.tolerance == 0 && solution.pieces.cols == 0;
  const bool rings = std::get<KernelExpansion>(fit.data.kind).rings;
  // The solver met the values at points that it had moved by their rounding.
  if (refinable && problem_.displacement > 0 && (kWords<T> > 1 || !rings))
    refine(solution, read, 100 * problem_.displacement, fit);
  Misfit misfit = measure(solution, read, fit);
  // Projecting out the tail gathers rounding in its first few equations, which then miss by some
  // tens of times as much as the rest. A misfit that comes of the user's mu is meant.
  const double tolerated = tolerated_misfit(kPrecision<T>);
  if (refinable && !rings && misfit.rounding > tolerated &&
      misfit.rounding <= kMostRefined * tolerated && is_regular(report.condition, kPrecision<T>) &&
      !detail::options_of(fit.data.options.solver).direct.mu) {
    refine(solution, read, kMostRefined * tolerated, fit);
    misfit = measure(solution, read, fit);
  }
  report.residual = misfit.residual;
  if (!problem_.centers) store_amplitude(solution, read, fit.data);
  verify(fit, {problem_, read}, misfit);
  if (!solution.chosen.empty() && problem_.table.are_values())
    keep_misfits(solution, read, fit.data);
  return fit;
}

/// The result is for the rows as they were stated, and not as they are equilibrated.
template <class T>
Solution<T> GlobalFitter<T>::solve(const Values<T>& values, Report& report) const {
  Array<T> right = Array<T>::copy_of(values.merged);
  problem_.equilibrate(right);
  // The constant of the tail takes the middle of the values exactly, so that an offset costs no
  // digits and constant values give weights of 0.
  std::vector<T> middles;
  if (problem_.table.are_values() && problem_.tail.values.cols > 0) {
    const Box<T> box(right);
    for (Index j = 0; j < right.cols; ++j)
      add_to_column<T>(right, j, -middles.emplace_back(scale_words(box.low[j] + box.high[j], 0.5)));
  }
  Solution<T> solution = system_->solve(std::move(right), report, nullptr);
  for (Index j = 0; j < count(middles); ++j)
    add_to_column(solution.coefficients.row_range(0, 1), j, middles[j]);
  problem_.equilibrate(problem_.centers ? solution.misfits : solution.weights,
                       problem_.centers.has_value());
  for (Index j = 0; !problem_.multipliers.empty() && j < count(solution.chosen); ++j)
    solution.chosen_weights.row_range(j, 1).scale(problem_.multipliers[solution.chosen[j]]);
  return solution;
}

template <class T>
void GlobalFitter<T>::store(const Solution<T>& solution, const ColumnScales& scales,
                            Fit& fit) const {
  ModelData& data = fit.data;
  auto& expansion = std::get<KernelExpansion>(data.kind);
  const bool all = solution.chosen.empty();
  expansion.weights =
      unshifted<T>(all ? solution.weights : solution.chosen_weights, scales.shifts, data.report);
  if (!all) {
    data.chosen = solution.chosen;
    data.centers = rows_of(data.centers.input(), data.chosen);
    for (Index j = 0; !expansion.equations.empty() && j < count(data.chosen); ++j)
      expansion.equations[j] = expansion.equations[data.chosen[j]];
    expansion.equations.resize(std::min(expansion.equations.size(), data.chosen.size()));
  }
  if (solution.pieces.cols > 0) {
    std::vector<int> shifts(solution.pieces.cols);
    for (Index c = 0; c < count(shifts); ++c) shifts[c] = scales.shifts[c % solution.weights.cols];
    expansion.pieces = unshifted<T>(solution.pieces, shifts, data.report);
  }
  expansion.sum_tolerance = solution.sum_tolerance;
  data.tail.coefficients = unshifted<T>(solution.coefficients, scales.shifts, data.report);
  if (problem_.is_least_squares())
    data.misfits = unshifted<T>(solution.misfits, scales.shifts, data.report);
  fit.evaluator = make_evaluator(data);
}

template <class T>
void GlobalFitter<T>::store_amplitude(const Solution<T>& solution, const Values<T>& values,
                                      ModelData& data) const {
  const Array<T>& merged = values.merged;
  // The weights annihilate a constant only up to their rounding.
  const bool levelled = problem_.table.are_values() && problem_.tail.values.cols > 0;
  Numbers& norms = data.amplitude.norms =
      Numbers(1, merged.cols, detail::storage_of(kPrecision<T>));
  for (Index j = 0; j < merged.cols; ++j) {
    const T level = levelled ? merged(0, j) : T(0.0);
    T sum = 0.0;
    for (Index i = 0; i < merged.rows; ++i)
      sum = sum + solution.weights(i, j) * (merged(i, j) - level);
    write(norms.output(), 0, j, leading(sum) > 0 ? square_root(sum) : T(0.0),
          -values.scales.shifts[j]);
  }
  values.scatter.store(values.scales.shifts, data.amplitude);
}

/// Where some centres stand in for all, these give back the values, and with smoothing the weights
/// that the equations have.
template <class T>
void GlobalFitter<T>::keep_misfits(const Solution<T>& solution, const Values<T>& values,
                                   ModelData& data) const {
  Array<T> misfits = intended_misfits(solution);
  if (misfits.rows == 0) {
    misfits = Array<T>::copy_of(values.merged);
    misfits.add(solution.sums, -1);
    multiply_add<T>(misfits, problem_.tail.values, solution.coefficients, -1);
  }
  data.misfits = unshifted<T>(misfits, values.scales.shifts, data.report);
}

/// Empty if the solver meant to meet every row.
template <class T>
Array<T> GlobalFitter<T>::intended_misfits(const Solution<T>& solution) const {
  if (problem_.centers) return Array<T>::copy_of(solution.misfits);
  if (std::ranges::all_of(problem_.smoothing, [](const T& s) { return leading(s) == 0; }))
    return {};
  Array<T> misfits = Array<T>::copy_of(solution.weights);
  // The smoothing is that of the equilibrated rows, and so holds each multiplier twice.
  problem_.equilibrate(misfits, true);
  scale_each_row<T>(misfits, problem_.smoothing);
  problem_.equilibrate(misfits, true);
  return misfits;
}

template <class T>
Misfit GlobalFitter<T>::measure(const Solution<T>& solution, const Values<T>& values,
                                Fit& fit) const {
  Array<T> fitted;
  if (problem_.displacement == 0 &&
      (problem_.size() >= kFewestForOwnSum || solution.sums.rows > 0)) {
    fitted = solution.sums.rows > 0 ? Array<T>::copy_of(solution.sums)
                                    : system_->kernel_sums(solution.weights);
    if (fitted.rows > 0) multiply_add<T>(fitted, problem_.tail.values, solution.coefficients);
    if (solution.sums.rows > 0) problem_.equilibrate(fitted, true);
  }
  const Array<T> intended = intended_misfits(solution);
  Misfit misfit =
      measure_misfit(fit, {problem_, values},
                     {intended, fitted, [&](Index row) { return system_->row_scale(row); },
                      problem_.centers && !problem_.penalised});
  misfit.tolerance = solution.tolerance;
  return misfit;
}

/// One step of iterative refinement, for plain values. A column that misses by over `most` of its
/// range is left alone.
template <class T>
void GlobalFitter<T>::refine(Solution<T>& solution, const Values<T>& values, double most,
                             Fit& fit) const {
  const Input sites = row_range(problem_.sites.unscaled.input(), 0, problem_.size());
  Numbers fitted(sites.rows, values.merged.cols, sites.storage);
  static_cast<void>(fit.evaluator->evaluate(sites, {}, fitted.output()));
  Array<T> errors(fitted.rows(), fitted.cols());
  errors.read_columns(fitted.input(), values.scales.shifts);
  errors.scale(-1.0);
  errors.add(values.merged);
  if (const Array<T> intended = intended_misfits(solution); intended.rows > 0)
    errors.add(intended, -1);
  for (Index j = 0; j < errors.cols; ++j) {
    if (!(errors.column(j).largest() <= most * values.scales.ranges[j]))
      errors.column(j).set_zero();
  }
  Report unused;
  const Solution<T> correction = system_->solve(std::move(errors), unused, nullptr);
  solution.weights.add(correction.weights);
  solution.coefficients.add(correction.coefficients);
  solution.misfits.add(correction.misfits);
  store(solution, values.scales, fit);
}

template <class T>
Array<TripleWord> GlobalFitter<T>::duals(const ModelData& data) const {
  auto result = Array<TripleWord>::from((data.misfits ? *data.misfits : data.weights()).input());
  for (Index i = 0; data.misfits && i < result.rows; ++i) {
    const T& smoothing = problem_.smoothing[i];
    result.row_range(i, 1).scale(widen(leading(smoothing) > 0 ? T(1.0) / smoothing : T(0.0)));
  }
  for (Index j = 0; j < count(data.chosen); ++j) {
    if (leading(problem_.smoothing[data.chosen[j]]) == 0)
      result.row_range(data.chosen[j], 1).read_from(data.weights().input(), j);
  }
  return result;
}

template <class T>
Numbers GlobalFitter<T>::loo_errors(const ModelData& data, Warnings& warnings,
                                    const View<TripleWord>& taken) const {
  require_ability(system_->abilities().inverse_diagonal, problem_.shared.report,
                  "leave-one-out errors");
  const bool least_squares = problem_.is_least_squares();
  const Numbers& errors = least_squares && data.misfits ? *data.misfits : data.weights();
  std::vector<T> diagonal = system_->inverse_diagonal();
  if (errors.rows() != problem_.size() || least_squares != data.misfits.has_value())
    throw InputError("The model's weights do not agree with its points.");
  // Without its least degree, a kernel's matrix may be singular once a row is gone.
  std::vector<bool> needed = needed_by_tail<T>(problem_.tail.values);
  for (Index i = 0; i < taken.rows; ++i) {
    const T part = narrow<T>(taken(i)) * (least_squares ? problem_.smoothing[i] : T(1.0));
    diagonal[i] = diagonal[i] - part;
    needed[i] = needed[i] || leading(diagonal[i]) < std::sqrt(kEpsilon<T>) * leading(part);
  }
  const double least = (problem_.centers ? 1e4 : 100) * kEpsilon<T>;
  for (Index i = 0; i < count(diagonal); ++i) {
    const double size = least_squares ? 1 : problem_.scale + leading(problem_.smoothing[i]);
    needed[i] = needed[i] || magnitude(diagonal[i]) * size < least;
  }
  // The values have their multipliers, and so have the weights if the columns are the rows.
  for (int side = least_squares ? 2 : problem_.centers ? 1 : 0; side < 2; ++side) {
    for (Index i = 0; i < count(problem_.multipliers); ++i)
      diagonal[i] = diagonal[i] * problem_.multipliers[i];
  }
  return divide_rows(errors, diagonal, needed, warnings);
}

template <class T>
void GlobalFitter<T>::lagrange_basis(const Centers<T>& centers, const View<T>& x, Expanded<T> op,
                                     const View<T>& basis, const View<T>& squares,
                                     const Coincidence& coincidence) const {
  if (!centers.map.is_identity()) op = change_coordinates<T>(op, centers.map.matrix);
  const Plan<T> plan = centers.plan(problem_.shared, op).with_shapes_on_x();
  const Array<T> u = centers.map(x);
  const View<T> kernels = basis.row_range(0, problem_.column_count());
  if (problem_.columns().are_values()) {
    centers.align(plan, u);
    assemble<T>(plan, centers.points, u, kernels, coincidence);
  } else {  // only the diagnostics come here, and their `op` is the identity
    kernels.assign(
        matrix_between(plan, problem_.rows, Functionals<T>::values_at(Array<T>::copy_of(u))));
  }
  const Tail<T>& tail = problem_.tail;
  const Affine<T> to_tail(tail.origin, tail.frame);
  const Array<T> monomials(count(tail.monomials), x.rows);
  monomials.assign_transposed(
      evaluate_monomials(tail.monomials, to_tail(u), change_coordinates<T>(op, to_tail.matrix)));

  const Array<T> kept = Array<T>::copy_of(kernels.col_range(0, squares.rows));
  const Array<T> multipliers = Array<T>::copy_of(monomials);
  system_->solve_transposed(basis, multipliers);
  const T peak = squares.rows > 0 ? plan.radials.at(0).at(0) : T(0.0);
  if (squares.cols > 1) {
    assemble<T>(plan, u, u, squares);
    multiply_add<T>(squares, transpose(basis.row_range(0, kept.rows)), kept, -1);
    multiply_add<T>(squares, transpose<T>(multipliers), monomials, -1);
  }
  for (Index r = 0; squares.cols == 1 && r < squares.rows; ++r) {
    squares.set(r, 0,
                peak - dot(basis.column(r), kept.column(r)) -
                    dot(multipliers.column(r), monomials.column(r)));
  }
  problem_.equilibrate(basis.row_range(0, problem_.size()));
}

template <class T>
void GlobalFitter<T>::diagnose(detail::Diagnostic what, const Input& x, const Output& out) const {
  const ModelData& data = problem_.shared;
  require_ability(system_->abilities().transposed, data.report,
                  "the Lagrange basis or the power function");
  const bool dropped =
      what == detail::Diagnostic::Power &&
      static_cast<double>(problem_.tail.values.cols) < count_monomials(x.cols, data.options.degree);
  if (dropped && !problem_.table.are_values()) {
    throw InputError(
        "The conditions leave part of the polynomial tail free, so the error has no bound. Lower "
        "the degree.");
  }
  const Centers<T> centers(data);
  const auto basis_at = [&](const View<T>& queries, const View<T>& basis, const View<T>& squares) {
    lagrange_basis(centers, queries, derivative<T>(x.cols, {}), basis, squares);
    // Away from the line or the curve of the points, the terms that were dropped count.
    if (!dropped) return;
    const std::vector<bool> inexact = inexact_queries(data, centers, queries, basis);
    for (Index r = 0; r < squares.rows; ++r) {
      if (inexact[r]) squares.set(r, 0, kInfinity);
    }
  };
  internal::diagnose<T>(what, x, problem_.size(), basis_room(), basis_at, out);
}

template <class T>
Array<double> GlobalFitter<T>::covariance(const Input& x) const {
  const auto queries = static_cast<double>(x.rows);
  detail::require_memory(
      sizeof(T) * queries * (3 * queries + 2 * static_cast<double>(basis_room())),
      "The exact covariance of the queries", "Draw at fewer points, or pass exact=False.");
  const Array<T> all(x.rows, x.rows);
  lagrange_basis(Centers<T>(problem_.shared), Array<T>::from(x), derivative<T>(x.cols, {}),
                 Array<T>(basis_room(), x.rows), all);
  Array<double> rounded(x.rows, x.rows);
  rounded.for_each_entry([&](Index i, Index j) { rounded.set(i, j, leading(all(i, j))); });
  return rounded;
}

/// Scaling the rows multiplies this times det(B^T B) by the squares of the multipliers.
template <class T>
double GlobalFitter<T>::log_determinant() const {
  require_ability(system_->abilities().inverse_diagonal, problem_.shared.report, "the likelihood");
  double sum = system_->log_determinant();
  if (problem_.multipliers.empty()) return sum;
  const Array<T> terms = Array<T>::copy_of(problem_.tail.values);
  problem_.equilibrate(terms, true);
  for (const T& multiplier : problem_.multipliers) sum -= 2 * std::log(magnitude(multiplier));
  return sum + TallQr<T>(problem_.tail.values).log_gram() - TallQr<T>(terms).log_gram();
}

#define RBFKIT_INSTANTIATE(T) template class GlobalFitter<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
