#include "model/solution.hpp"

#include <numbers>
#include <numeric>

#include "core/precision.hpp"
#include "core/text.hpp"
#include "linalg/multiply.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

/// An ill-conditioned fit that meets its equations this well has lost nothing that data in double
/// could show.
constexpr double kNegligibleMisfit = 1e-13;

/// How far a fit may swing between its points, in ranges of the values, without a warning.
constexpr double kToleratedSwing = 1e3;

/// Refinement does not mend a fit that misses by more than this many times what is tolerated.
constexpr double kMostExcessRefined = 100;

/// Checking every column of values would cost as much as solving for it.
constexpr Index kMostColumnsChecked = 128;

/// The centres at which a fit with a symmetry is also checked by the ordinary sum.
constexpr Index kSampled = 96;

/// A row for each site, or for each monomial. Column j of each part is scaled by 2^shifts[j].
template <class T>
struct Solution {
  View<T> values;
  const Box<T>& range;  ///< of the values
  View<T> weights;
  View<T> coefficients;
  const std::vector<int>& shifts;
  std::vector<double> ranges;           ///< from `column_ranges`
  const std::optional<Array<T>>& sums;  ///< from `System::fit`
};

using Columns = std::vector<Index>;

template <class T>
Fit store(const Solution<T>& solution, const Columns& columns, detail::ModelData data) {
  data.weights = unscaled(solution.weights, solution.shifts, data.report, columns);
  data.coefficients = unscaled(solution.coefficients, solution.shifts, data.report, columns);
  auto evaluator = make_evaluator(data);
  return {std::move(data), std::move(evaluator)};
}

/// A misfit is rounding, or mu, times the size of the weights. So these are the columns with the
/// largest weights: for their range, and outright.
template <class T>
Columns likeliest_to_miss(const Solution<T>& solution, Columns order) {
  std::vector<double> sizes(order.size());
  for (const Index j : order) sizes[j] = solution.weights.column(j).largest();
  std::ranges::sort(order, std::greater{},
                    [&](Index j) { return sizes[j] > 0 ? sizes[j] / solution.ranges[j] : 0; });
  std::ranges::sort(order.begin() + kMostColumnsChecked / 2, order.end(), std::greater{},
                    [&](Index j) { return shifted(sizes[j], -solution.shifts[j]); });
  order.resize(kMostColumnsChecked);
  return order;
}

/// Calls `visit(row, column, value)` with the scaled values of `part`, which holds `columns`.
template <class T, class Visit>
void for_each_value(const Solution<T>& solution, const Columns& columns, const Fit& part,
                    const Numbers& x, const Visit& visit) {
  Numbers fitted(x.rows(), count(columns), detail::storage_of(kPrecision<T>));
  // Whatever it would warn of shows in the values.
  static_cast<void>(part.evaluator->evaluate(x.input(), {}, fitted.output()));
  const Input result = fitted.input();
  for (Index i = 0; i < result.rows; ++i) {
    for (Index c = 0; c < result.cols; ++c) {
      visit(i, columns[c], read<T>(result, i, c, solution.shifts[columns[c]]));
    }
  }
}

template <class T>
T misfit_of(const Solution<T>& solution, const Setup<T>& setup, Index i, Index j, const T& value) {
  return solution.values(i, j) - (value + setup.merger.smoothing()[i] * solution.weights(i, j));
}

/// Calls `visit(site, column, misfit)` with what each equation lacks, at the listed sites or at
/// all.
template <class T, class Visit>
void for_each_misfit(const Solution<T>& solution, const Setup<T>& setup, const Columns& columns,
                     const Fit& part, const std::vector<Index>& sites, const Visit& visit) {
  const Numbers& centers = part.data.centers;
  const Numbers some =
      sites.empty() ? Numbers()
                    : to_numbers<T>(Array<T>::gather(Array<T>::from(centers.input()), sites));
  for_each_value(solution, columns, part, sites.empty() ? centers : some,
                 [&](Index row, Index j, const T& value) {
                   const Index i = sites.empty() ? row : sites[row];
                   visit(i, j, misfit_of(solution, setup, i, j, value));
                 });
}

Columns all_columns(Index total) {
  Columns columns(total);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

/// One step of iterative refinement. A column that misses by over `most` of its range is left
/// alone.
template <class T>
void refine(const Solution<T>& solution, const Setup<T>& setup, const detail::ModelData& data,
            double most) {
  const Columns columns = all_columns(solution.values.cols);
  const Array<T> misfits(solution.weights.rows, solution.weights.cols);
  for_each_misfit(solution, setup, columns, store(solution, columns, data), {},
                  [&](Index i, Index j, const T& misfit) { misfits.set(i, j, misfit); });
  for (const Index j : columns) {
    if (misfits.column(j).largest() <= most * solution.ranges[j]) continue;
    misfits.column(j).set_zero();
  }
  const Array<T> coefficients(solution.coefficients.rows, misfits.cols);
  Report unused;
  setup.system->solve(misfits, coefficients, unused);
  solution.weights.add(misfits);
  solution.coefficients.add(coefficients);
}

/// Sets the residual, and returns the largest misfit relative to the range of its column.
template <class T>
double measure_misfit(const Solution<T>& solution, const Setup<T>& setup, const Columns& columns,
                      const Fit& part, Report& report) {
  std::vector<double> misfits(solution.values.cols);
  const auto record = [&](Index i, Index j, const T& misfit) {
    const double size = setup.system->row_scale(i) * magnitude(misfit);
    misfits[j] = std::isnan(size) ? kInfinity : std::max(misfits[j], size);
  };
  const bool plain = setup.displacement > 0 || solution.values.rows < 4 * kSampled;
  const std::optional<Array<T>> own =
      plain || solution.sums ? std::nullopt : setup.system->kernel_sums(solution.weights);
  const std::optional<Array<T>>& sums = plain || !solution.sums ? own : solution.sums;
  if (sums) {
    const Affine<T> to_tail(part.data.tail_origin, part.data.tail_frame);
    const Array<T>& points = setup.sites.points;
    multiply_add<T>(
        *sums, evaluate_monomials(setup.monomials, to_tail(points), derivative<T>(points.cols, {})),
        solution.coefficients);
    sums->for_each_entry(
        [&](Index i, Index j) { record(i, j, misfit_of(solution, setup, i, j, (*sums)(i, j))); });
  } else {
    for_each_misfit(solution, setup, columns, part, {}, record);
  }
  if (sums || report.solver == "circulant") {
    // That took the symmetry, or a fast sum, on trust. These go by the ordinary sum.
    std::vector<Index> sample(std::min(kSampled, solution.values.rows));
    for (Index s = 0; s < count(sample); ++s) {
      sample[s] = static_cast<Index>(std::fmod(static_cast<double>(s) * std::numbers::phi, 1) *
                                     static_cast<double>(solution.values.rows));
    }
    for_each_misfit(solution, setup, columns, part, sample, record);
  }
  double worst = 0;
  for (const Index j : columns) {
    report.residual = std::max(report.residual, shifted(misfits[j], -solution.shifts[j]));
    // Rounding the values themselves may leave a few epsilons, however small their range.
    if (misfits[j] <= 16 * kEpsilon<T> * solution.range.reach(j)) continue;
    worst = std::max(worst, misfits[j] / solution.ranges[j]);
  }
  return worst;
}

/// How far the fit leaves its values, in their ranges, a step from some centres towards others.
/// With enough digits, near repeats that disagree are interpolated exactly, and this is the cost.
template <class T>
double measure_swing(const Solution<T>& solution, const Array<T>& points, const Columns& columns,
                     const Fit& part) {
  const Index n = points.rows;
  // A swing takes an ill-conditioned matrix or a long tail, but a tiny matrix may not show it.
  const bool plain =
      part.data.report.condition < 1e6 && solution.coefficients.rows <= points.cols + 1;
  if (plain && n > 2 * (points.cols + 1)) return 0;
  const double step =
      Box<T>(points).diagonal() / 2 / std::pow(n, 1 / static_cast<double>(points.cols));
  const Input centers = part.data.centers.input();
  const Array<T> probes(std::min<Index>(n, 16), points.cols);
  for (Index p = 0; p < probes.rows; ++p) {
    const Index from = p * n / probes.rows;
    const Index to = (from + n / 2) % n;
    double distance = 0;
    for (Index k = 0; k < points.cols; ++k) {
      distance = std::hypot(distance, leading(points(to, k) - points(from, k)));
    }
    for (Index k = 0; k < points.cols; ++k) {
      const T start = read<T>(centers, from, k);
      probes.set(p, k, start + (read<T>(centers, to, k) - start) * std::min(0.4, step / distance));
    }
  }
  double swing = 0;
  for_each_value(
      solution, columns, part, to_numbers<T>(probes), [&](Index, Index j, const T& value) {
        const double range = solution.ranges[j] + 16 * kEpsilon<T> * solution.range.reach(j);
        if (range > 0) swing = std::max(swing, magnitude(value - solution.range.low[j]) / range);
      });
  return swing;
}

std::string misfit_message(const detail::ModelData& data, double misfit) {
  const Report& report = data.report;
  if (report.solver == "fmm") {
    return text("The fit misses its own data: the residual is ", report.residual, ", or ", misfit,
                " of the range of the values, after ", plural(report.iterations, "iteration"),
                ". The weights are so large that rounding swamps the rest, as when points that are "
                "very close have differing values. Use smoothing, or a rougher kernel such as "
                "linear.");
  }
  const bool own_mu = direct_options(data.options.solver).mu && report.mu > 0;
  return text("The fit misses its own data: the residual is ", report.residual, ", or ", misfit,
              " of the range of the values, with a condition number of about ", report.condition,
              " in ", name_of(report.precision), " precision. ",
              own_mu ? "Lower mu, or use Riley's iteration. Or use " : "Use ",
              data.options.kernel.needs_epsilon() ? "a larger epsilon" : "a rougher kernel",
              ", or smoothing if the values are noisy.", more_precision(report.precision));
}

/// Completes `data` with the solution, then evaluates that model as a user would.
template <class T>
Fit store_and_check(const Solution<T>& solution, const Setup<T>& setup, detail::ModelData data) {
  const Columns columns = all_columns(solution.values.cols);
  Fit sample;
  Columns checked = columns;
  if (count(columns) > kMostColumnsChecked) {
    checked = likeliest_to_miss(solution, columns);
    sample = store(solution, checked, data);
  }
  Fit fit = store(solution, columns, std::move(data));
  const Fit& part = sample.evaluator != nullptr ? sample : fit;

  Report& report = fit.data.report;
  const double misfit = measure_misfit(solution, setup, checked, part, report);
  fit.misfit = misfit;
  fit.excess = misfit / std::max(kToleratedMisfit<T>, 2 * setup.system->tolerance());
  const bool tolerated = fit.excess <= 1;
  fit.reliable = tolerated && (is_regular<T>(report.condition) || misfit <= kNegligibleMisfit);
  if (!tolerated) {
    report.warnings.push_back({Warning::Kind::Accuracy, misfit_message(fit.data, misfit)});
  } else if (const double swing = measure_swing(solution, setup.sites.points, checked, part);
             swing > kToleratedSwing) {
    report.warnings.push_back(
        {Warning::Kind::Accuracy,
         text("Between its points, the fit swings to ", swing,
              " times the range of the values. Points that are very close may have differing "
              "values, or the kernel is too smooth for the data. Add smoothing, or use a rougher "
              "kernel or a larger epsilon.")});
  }
  return fit;
}

/// As `store_and_check`, after refining where that can help.
template <class T>
Fit refine_and_store(const Solution<T>& solution, const Setup<T>& setup, detail::ModelData data) {
  const bool by_fft = data.report.solver == "circulant";
  // The solver met the values at points that it had moved by their rounding. In double, the FFT
  // cannot tell the two sets of points apart.
  if (setup.displacement > 0 && (kWords<T> > 1 || !by_fft))
    refine(solution, setup, data, 100 * setup.displacement);
  Report unchecked = data.report;
  Fit fit = store_and_check(solution, setup, std::move(data));
  // Projecting out the tail gathers rounding in its first few equations, which then miss by some
  // tens of times as much as the rest. A misfit that comes of the user's mu is meant.
  if (fit.excess <= 1 || fit.excess > kMostExcessRefined || by_fft ||
      setup.system->tolerance() > 0 || !is_regular<T>(unchecked.condition) ||
      direct_options(fit.data.options.solver).mu)
    return fit;
  fit.data.report = std::move(unchecked);
  refine(solution, setup, fit.data, kMostExcessRefined * kToleratedMisfit<T>);
  return store_and_check(solution, setup, fit.data);
}

template <class T>
void add_to_column(const View<T>& a, Index col, const T& value) {
  for (Index i = 0; i < a.rows; ++i) a.set(i, col, a(i, col) + value);
}

}  // namespace

template <class T>
Numbers unscaled(const View<T>& scaled, const std::vector<int>& shifts, const Report& report,
                 const Columns& columns) {
  Numbers numbers(scaled.rows, columns.empty() ? scaled.cols : count(columns),
                  detail::storage_of(kPrecision<T>));
  const Output out = numbers.output();
  bool finite = true;
  scaled.col_range(0, out.cols).for_each_entry([&](Index i, Index c) {
    const Index j = columns.empty() ? c : columns[c];
    finite &= write(out, i, c, scaled(i, j), -shifts[j]);
  });
  if (finite) return numbers;
  throw SolveError(text("The weights overflow, in a system with a condition number of about ",
                        report.condition, ". Scale the values down, or add smoothing."));
}

template <class T>
Fit fit_values(const Setup<T>& setup, const Input& values, bool complex) {
  detail::ModelData data = setup.shared;
  data.complex = complex;
  const auto [merged, shifts] = setup.merger.merge(values, complex, data.report.warnings);

  // The constant of the tail takes the middle of the values exactly, so that an offset costs no
  // digits and constant values give weights of 0.
  const Array<T> weights = Array<T>::copy_of(merged);
  const Array<T> coefficients(data.exponents.rows(), merged.cols);
  const bool constant = coefficients.rows > 0;
  const Box<T> box(merged);
  const auto middle = [&](Index j) { return scale_words(box.low[j] + box.high[j], 0.5); };
  for (Index j = 0; constant && j < merged.cols; ++j) add_to_column(weights, j, -middle(j));
  const std::optional<Array<T>> sums = setup.system->fit(weights, coefficients, data.report);
  for (Index j = 0; constant && j < merged.cols; ++j) {
    add_to_column(coefficients.row_range(0, 1), j, middle(j));
  }
  return refine_and_store<T>({merged, box, weights, coefficients, shifts,
                              column_ranges(box, shifts, complex, constant), sums},
                             setup, std::move(data));
}

#define RBFKIT_INSTANTIATE(T)                                                       \
  template Numbers unscaled(const View<T>&, const std::vector<int>&, const Report&, \
                            const Columns&);                                        \
  template Fit fit_values(const Setup<T>&, const Input&, bool);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
