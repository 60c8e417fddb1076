#include "model/collocation/global.hpp"

#include <numeric>

#include "core/precision.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "kernels/radial.hpp"
#include "model/collocation/collocation.hpp"
#include "model/collocation/orbits.hpp"
#include "model/solution.hpp"
#include "solvers/structured/choice.hpp"
#include "solvers/structured/structured.hpp"

namespace rbfkit::internal {
namespace {

/// What rounding leaves of a derivative changes sign from point to point, and mostly cancels in the
/// solution. On the Poisson problem the whole error was about a tenth of its bound, or less.
constexpr double kCancelling = 0.1;

/// Least squares that misses its equations by more than this has not solved them.
constexpr double kUnmet = 0.02;

/// Checking every equation would take a fifth as long as solving them with a mirror.
constexpr Index kMostEquationsChecked = 1000;

/// Up to about `most` from each run of like equations, evenly spread.
template <class T>
std::vector<Index> rows_to_check(const OperatorTable<T>& ops, Index most) {
  std::vector<Index> rows;
  for (const auto& run : ops.runs()) {
    const Index taken = std::min(run.rows, most);
    for (Index i = 0; i < taken; ++i) rows.push_back(run.first + i * run.rows / taken);
  }
  return rows;
}

/// A weak load may bend a beam far, so its boundary conditions are judged by the range that the
/// solution has. But that counts only up to a hundred times what the values suggest, lest a
/// solution that has blown up excuse itself.
template <class T>
std::vector<double> spans_of(const Evaluator& evaluator, const Numbers& points,
                             std::vector<double> ranges, const std::vector<int>& shifts) {
  std::vector<Index> some(std::min<Index>(points.rows(), 32));
  for (Index i = 0; i < count(some); ++i) some[i] = i * points.rows() / count(some);
  Numbers fitted(count(some), count(ranges), detail::storage_of(kPrecision<T>));
  static_cast<void>(evaluator.evaluate(rows_of(points.input(), some).input(), {}, fitted.output()));
  const Array<double> scaled(fitted.rows(), fitted.cols());
  scaled.read_columns(fitted.input(), shifts);
  const Box<double> box(scaled);
  for (Index j = 0; j < count(ranges); ++j)
    ranges[j] = std::fmin(std::fmax(box.extent(j), ranges[j]), 100 * ranges[j]);
  return ranges;
}

/// The sign of what each operator makes of a bump at its centre. With the diagonal of Kansa's
/// matrix positive, mu moves its eigenvalues away from 0, as it does those of a fit.
template <class T>
std::vector<double> diagonal_signs(const OperatorTable<T>& ops, double width) {
  const std::vector<double> weights = ops.weights(width);
  std::vector<double> sums(ops.rows());
  for (Index k = 0; k < count(weights); ++k) {
    const MultiIndex& index = ops.derivatives[k];
    if (std::ranges::any_of(index, [](int order) { return order % 2 == 1; })) continue;
    const double weight = total(index) % 4 == 0 ? weights[k] : -weights[k];
    for (Index i = 0; i < ops.rows(); ++i) sums[i] += weight * leading(ops.factors(i, k));
  }
  for (double& sum : sums) sum = sum < 0 ? -1 : 1;
  return sums;
}

}  // namespace

template <class T>
GlobalSetup<T>::GlobalSetup(const Input& points, const std::vector<Index>& used,
                            const FitOptions& options, const detail::Equations& given)
    : Statement<T>(points, used, options, given),
      center_sites(this->given_centers),
      width(options.kernel.needs_epsilon() ? 1 / options.epsilon.value_or(1.0).as()
                                           : this->length) {
  Sites<T>& own = this->sites;
  detail::ModelData& data = this->shared;
  if (std::holds_alternative<methods::Symmetric>(given.method)) {
    center_sites = this->site_of;
  } else if (center_sites.empty()) {
    center_sites.resize(own.points.rows);
    std::iota(center_sites.begin(), center_sites.end(), 0);
  }
  scale = kernel_size(options.kernel, options.epsilon.value_or(1.0).as() * 2 * this->length);
  double spacing = own.repeats.spacing;
  if (options.centers.size() > 0) {
    const Array<T> centers = Array<T>::gather(own.points, center_sites);
    spacing = find_repeats<T>(centers, Box<T>(centers)).spacing;
  }
  review_sites(own, options, spacing, data.report.warnings);

  rows.ops = {this->ops.derivatives, Array<T>::copy_of(this->ops.factors)};
  multipliers.reserve(this->size());
  const std::vector<double> signs = diagonal_signs(rows.ops, width);
  for (const double size : rows.ops.sizes(width)) {
    multipliers.push_back(T(signs[multipliers.size()]) / T(size));
    rows.ops.scale_row(count(multipliers) - 1, multipliers.back());
  }
  if (options.epsilons.size() == 0) {
    find_symmetry();
  } else if (options.centers.size() > 0) {
    data.shapes = options.epsilons;
  } else {
    std::vector<Index> firsts(center_sites.size());
    for (Index s = 0; s < count(firsts); ++s) firsts[s] = own.repeats.first_row(s);
    data.shapes = rows_of(options.epsilons.input(), firsts);
  }
  rows.points = Array<T>::gather(own.points, this->site_of);
  data.centers = rows_of(own.centers.input(), center_sites);
}

template <class T>
void GlobalSetup<T>::find_symmetry() {
  Sites<T>& own = this->sites;
  detail::ModelData& data = this->shared;
  const bool kansa = std::holds_alternative<methods::Kansa>(data.equations.method);
  const std::vector<T> diagonal = increments();
  const Namer name = [&](Index site) {
    return name_of_row(data.equations, own.repeats.first_row(site), "points");
  };

  EquationOrbits found;
  const auto objection = [&](const Symmetry& offered, double) -> std::string {
    found = orbits_of_equations<T>(offered, own.points, this->site_of, rows.ops, width, diagonal);
    if (found.stray) {
      return text("the equation at ", this->name(*found.stray),
                  " has no counterpart at the image of that point");
    }
    if (!kansa) return {};
    EquationOrbits centers = orbits_of_equations<T>(
        offered, own.points, center_sites,
        OperatorTable<T>::identity(count(center_sites), own.points.cols), width, {});
    if (centers.stray) return text("centers[", *centers.stray, "] has no image");
    center_orbits = std::move(centers.orbits);
    const Orbits& orbits = found.orbits;
    if (orbits.half_steps.empty()) center_orbits.half_steps.clear();
    const Index spare = orbits.cycles() - center_orbits.cycles();
    if (spare + count(orbits.negated) >= 0 &&
        spare + count(orbits.fixed) >= count(center_orbits.fixed))
      return {};
    return "one part of the solution would have more centres than equations";
  };
  symmetry = choose_symmetry<T>(own.points, own.rounding, objection, data.options.solver, name);
  if (!symmetry) return;
  data.report.symmetry = symmetry->description();
  if (symmetry->nudges != nullptr) {
    data.nudges = rows_of(own.nudge(*symmetry).input(), center_sites);
    data.origin = own.origin;
    data.transform = own.transform;
  }
  symmetry->orbits = std::move(found.orbits);
  for (Index i = 0; i < this->size(); ++i) {
    if (found.signs[i] > 0) continue;
    multipliers[i] = -multipliers[i];
    rows.ops.scale_row(i, -1.0);
  }
}

template <class T>
std::vector<T> GlobalSetup<T>::increments() const {
  std::vector<T> scaled = this->smoothing;
  for (Index i = 0; i < count(scaled); ++i) scaled[i] = scaled[i] * multipliers[i] * multipliers[i];
  return scaled;
}

template <class T>
Plan<T> GlobalSetup<T>::kernel() const {
  const FitOptions& options = this->shared.options;
  const T epsilon = from_real<T>(options.epsilon.value_or(1.0));
  Plan<T> plan = Plan<T>::values(options.kernel, epsilon, rows.points.cols);
  plan.shapes = relative_shapes(this->shared.shapes, epsilon);
  return plan;
}

template <class T>
Array<T> GlobalSetup<T>::applied_to(const Tail<T>& tail) const {
  const Affine<T> map(tail.origin, tail.frame);
  Array<T> values(rows.size(), count(tail.monomials));
  for (const auto& run : rows.ops.runs()) {
    values.row_range(run.first, run.rows)
        .assign(evaluate_monomials(tail.monomials, map(rows.points.row_range(run.first, run.rows)),
                                   change_coordinates<T>(run.op, map.matrix)));
  }
  return values;
}

template <class T>
void GlobalSetup<T>::record_solver(bool symmetric) {
  Report& report = this->shared.report;
  report.solver = !symmetric || !symmetry ? "dense" : solver_name(*symmetry);
  if (symmetric || !symmetry) return;
  report.symmetry.clear();
  if (!std::holds_alternative<solvers::Auto>(this->shared.options.solver))
    throw InputError(kTailBreaksSymmetry);
}

template <class T>
void GlobalSetup<T>::to_solved(const View<T>& values) const {
  values.for_each_entry([&](Index i, Index j) { values.set(i, j, values(i, j) * multipliers[i]); });
}

template <class T>
void GlobalSetup<T>::to_given(const View<T>& values) const {
  values.for_each_entry([&](Index i, Index j) { values.set(i, j, values(i, j) / multipliers[i]); });
}

template <class T>
void GlobalSetup<T>::check(Fit& fit, const typename Statement<T>::Values& values,
                           const View<T>& expected) const {
  fit.evaluator = make_evaluator(fit.data);
  Report& report = fit.data.report;
  const detail::Equations& given = fit.data.equations;
  // Rings are checked by FFT. Least squares may leave its misfit at one equation.
  const bool whole = report.solver == "circulant" || report.factorization == "qr";
  const std::vector<Index> listed =
      rows_to_check(this->ops, whole ? this->size() : kMostEquationsChecked);
  std::vector<Index> at(listed.size());
  std::vector<Index> stated(listed.size());
  int highest = 0;
  for (Index r = 0; r < count(listed); ++r) {
    at[r] = this->site_of[listed[r]];
    stated[r] = this->kept[listed[r]];
    highest = std::max(highest, this->ops.order(listed[r]));
  }
  const Numbers points = rows_of(this->sites.centers.input(), at);
  const std::vector<double> spans =
      spans_of<T>(*fit.evaluator, points, values.ranges, values.shifts);
  double rounding = 0;
  double unmet = 0;
  Index worst = 0;
  for (const auto& run :
       OperatorTable<T>::from(given.derivatives, given.factors).gather(stated).runs()) {
    Numbers fitted(run.rows, expected.cols, detail::storage_of(kPrecision<T>));
    // Whatever it would warn of shows in the values.
    static_cast<void>(fit.evaluator->evaluate(row_range(points.input(), run.first, run.rows),
                                              operator_of(run.op), fitted.output()));
    expected.row_range(run.first, run.rows).for_each_entry([&](Index r, Index j) {
      const Index i = listed[run.first + r];
      const T misfit = values.merged(i, j) - read<T>(fitted.input(), r, j, values.shifts[j]);
      const double range = this->ops.order(i) < highest ? spans[j] : values.ranges[j];
      const auto relative = [&](const T& error) {
        const double size = magnitude(error) / this->units[i];
        if (std::isnan(size)) return kInfinity;
        return size <= 1e3 * kEpsilon<T> * values.reaches[j] ? 0 : size / range;
      };
      // Smoothing is part of the equations, but what least squares leaves is not.
      const bool smoothed = leading(this->smoothing[i]) > 0;
      const T left = smoothed ? misfit - expected(i, j) : misfit;
      report.residual = std::max(report.residual, shifted(magnitude(left), -values.shifts[j]));
      const double share = this->ops.order(i) > 0 ? kCancelling : 1;
      rounding = std::max(rounding, share * relative(misfit - expected(i, j)));
      if (smoothed || relative(expected(i, j)) <= unmet) return;
      unmet = relative(expected(i, j));
      worst = i;
    });
  }
  fit.excess = rounding / kToleratedMisfit<T>;
  fit.reliable = fit.excess <= 1 && is_regular<T>(report.condition);
  if (fit.excess > 1) {
    report.warnings.push_back(
        {Warning::Kind::Accuracy,
         text("The solution misses its own equations: the residual is ", report.residual,
              ", which may move it by ", rounding, " of its range. The condition number is about ",
              report.condition, " in ", name_of(report.precision), " precision. Use ",
              fit.data.options.kernel.needs_epsilon() ? "a larger epsilon" : "a rougher kernel",
              ", and check that the problem has one solution.", more_precision(report.precision))});
  } else if (unmet > kUnmet) {
    report.warnings.push_back(
        {Warning::Kind::Accuracy,
         text("Least squares leaves the equations unmet by ", unmet,
              " of the range of the solution, most at ", this->name(worst),
              ". Add centers or lower epsilon, and check that the conditions agree.")});
  }
}

#define RBFKIT_INSTANTIATE(T) template struct GlobalSetup<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
