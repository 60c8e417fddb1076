#include "model/fitter.hpp"

#include <numeric>

#include "core/precision.hpp"
#include "core/text.hpp"
#include "kernels/radial.hpp"
#include "model/merge.hpp"
#include "model/sites.hpp"
#include "polynomials/tail.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {
namespace {

/// The misfit, relative to the range of the values, above which a fit gets a warning.
template <class T>
constexpr double kToleratedMisfit = kWords<T> == 1 ? 1e-6 : 1e-10;

/// An ill-conditioned fit that meets its equations this well has lost nothing that data in double
/// could show.
constexpr double kNegligibleMisfit = 1e-13;

/// Checking every column of values would cost as much as solving for it.
constexpr Index kMostChecked = 128;

Numbers exponents_of(const std::vector<MultiIndex>& monomials, Index rank) {
  Numbers exponents(count(monomials), rank, Storage::Double);
  for (Index m = 0; m < exponents.rows(); ++m) {
    for (Index k = 0; k < rank; ++k) write<double>(exponents.output(), m, k, monomials[m][k]);
  }
  return exponents;
}

template <class T>
class TypedFitter final : public Fitter {
 public:
  TypedFitter(const Input& points, const Sites<T>& sites, std::vector<Index> used,
              const FitOptions& options)
      : Fitter(std::move(used)), merger_(sites.repeats, options) {
    const Kernel& kernel = options.kernel;
    if (!options.epsilon) {
      const double spacing = sites.repeats.spacing;
      throw InputError(text(
          "The kernel ", kernel.name(), " needs epsilon, which is about one over ",
          "its width. For these points, try epsilon=", std::isfinite(spacing) ? 0.3 / spacing : 1,
          " or somewhat less. Or use a ", "kernel that needs none, such as thin_plate_spline."));
    }
    const double scale =
        kernel_size(kernel, options.epsilon->as() * Box<T>(sites.points).diagonal());
    Warnings& warnings = shared_.report.warnings;
    review_sites(sites, options, warnings);
    const int degree = options.degree.value_or(0);
    const Tail<T> tail = choose_tail<T>(sites.points, sites.noise, degree, warnings);
    system_ =
        make_system<T>({sites.points, kernel, from_real<T>(*options.epsilon), merger_.smoothing(),
                        tail.values, scale, degree >= kernel.min_degree()},
                       options.solver);

    shared_.options = options;
    shared_.points = Numbers(points);
    shared_.centers = sites.centers;
    shared_.origin = sites.origin;
    shared_.transform = sites.transform;
    shared_.tail_origin = tail.origin;
    shared_.tail_frame = tail.frame;
    shared_.exponents = exponents_of(tail.monomials, tail.frame.cols());
    shared_.report.omitted = points.rows - count(rows());
    shared_.report.merged = count(rows()) - sites.points.rows;
  }

  [[nodiscard]] Fit fit(const Input& values, bool complex) const override {
    Fit fit{shared_, nullptr};
    detail::ModelData& data = fit.data;
    data.complex = complex;
    const auto [merged, shifts] = merger_.merge(values, complex, data.report.warnings);

    // The constant of the tail takes the middle of the values exactly, so that an offset costs no
    // digits and constant values give weights of 0.
    const Array<T> weights = Array<T>::copy_of(merged);
    const Array<T> coefficients(data.exponents.rows(), merged.cols);
    const bool constant = coefficients.rows > 0;
    const Box<T> box(merged);
    const auto middle = [&](Index j) { return scale_words(box.low[j] + box.high[j], 0.5); };
    for (Index j = 0; constant && j < merged.cols; ++j) add_to_column(weights, j, -middle(j));
    system_->solve(weights, coefficients, data.report);
    for (Index j = 0; constant && j < merged.cols; ++j) {
      add_to_column(coefficients.row_range(0, 1), j, middle(j));
    }
    std::vector<Index> all(merged.cols);
    std::iota(all.begin(), all.end(), 0);
    const Solution solution{merged, weights, coefficients, shifts};
    fit.evaluator = finish(solution, all, data);

    std::vector<double> ranges;
    for (const Index j : all)
      ranges.push_back(constant ? box.extent(j) : std::max(box.extent(j), box.reach(j)));
    const std::vector<Index> checked =
        merged.cols > kMostChecked ? likeliest_to_miss(solution, ranges) : all;
    const std::vector<double> misfits = measure_misfits(solution, checked, fit);
    double worst = 0;
    for (Index c = 0; c < count(checked); ++c) {
      const Index j = checked[c];
      data.report.residual = std::max(data.report.residual, shifted(misfits[c], -shifts[j]));
      // Rounding the values themselves may leave a few epsilons, however small their range.
      if (misfits[c] > 16 * kEpsilon<T> * box.reach(j))
        worst = std::max(worst, misfits[c] / ranges[j]);
    }
    judge(worst, fit);
    return fit;
  }

 private:
  static void add_to_column(const View<T>& a, Index col, const T& value) {
    for (Index i = 0; i < a.rows; ++i) a.set(i, col, a(i, col) + value);
  }

  /// Column j of each part is scaled by 2^shifts[j].
  struct Solution {
    View<T> values;
    View<T> weights;
    View<T> coefficients;
    const std::vector<int>& shifts;
  };

  /// Stores some columns of the solution in `data`, and returns the evaluator of that model.
  static std::unique_ptr<const Evaluator> finish(const Solution& solution,
                                                 const std::vector<Index>& columns,
                                                 detail::ModelData& data) {
    const auto unscaled = [&](const View<T>& scaled) {
      Numbers numbers(scaled.rows, count(columns), detail::storage_of(kPrecision<T>));
      const Output out = numbers.output();
      bool finite = true;
      scaled.col_range(0, out.cols).for_each_entry([&](Index i, Index c) {
        finite &= write(out, i, c, scaled(i, columns[c]), -solution.shifts[columns[c]]);
      });
      if (finite) return numbers;
      throw SolveError(text("The weights overflow, in a system with a condition number of about ",
                            data.report.condition, ". Scale the values down, or add smoothing."));
    };
    data.weights = unscaled(solution.weights);
    data.coefficients = unscaled(solution.coefficients);
    return make_evaluator(data);
  }

  /// A misfit is rounding, or mu, times the size of the weights. So these are the columns with the
  /// largest weights: for their range, and outright.
  static std::vector<Index> likeliest_to_miss(const Solution& solution,
                                              const std::vector<double>& ranges) {
    std::vector<double> sizes(ranges.size());
    for (Index j = 0; j < count(sizes); ++j) sizes[j] = solution.weights.column(j).largest();
    std::vector<Index> order(sizes.size());
    std::iota(order.begin(), order.end(), 0);
    const auto half = order.begin() + kMostChecked / 2;
    std::ranges::sort(order, std::greater{},
                      [&](Index j) { return sizes[j] > 0 ? sizes[j] / ranges[j] : 0; });
    std::ranges::sort(half, order.end(), std::greater{},
                      [&](Index j) { return shifted(sizes[j], -solution.shifts[j]); });
    order.resize(kMostChecked);
    return order;
  }

  /// The largest misfit in each of `columns`, from the stored model as a user would evaluate it.
  [[nodiscard]] std::vector<double> measure_misfits(const Solution& solution,
                                                    const std::vector<Index>& columns,
                                                    const Fit& fit) const {
    std::unique_ptr<const Evaluator> part;
    if (count(columns) < solution.values.cols) {
      detail::ModelData data = shared_;
      data.report = fit.data.report;
      part = finish(solution, columns, data);
    }
    Numbers fitted(solution.values.rows, count(columns), detail::storage_of(kPrecision<T>));
    const Evaluator& evaluator = part != nullptr ? *part : *fit.evaluator;
    const bool finite = evaluator.evaluate(shared_.centers.input(), {}, fitted.output()).empty();
    std::vector<double> misfits(columns.size(), finite ? 0 : kInfinity);
    const Input result = fitted.input();
    solution.values.col_range(0, result.cols).for_each_entry([&](Index i, Index c) {
      const Index j = columns[c];
      const T left = read<T>(result, i, c, solution.shifts[j]) +
                     merger_.smoothing()[i] * solution.weights(i, j);
      misfits[c] =
          std::max(misfits[c], system_->row_scale(i) * magnitude(left - solution.values(i, j)));
    });
    return misfits;
  }

  static void judge(double misfit, Fit& fit) {
    Report& report = fit.data.report;
    const bool tolerated = misfit <= kToleratedMisfit<T>;
    fit.reliable = tolerated && (is_regular<T>(report.condition) || misfit <= kNegligibleMisfit);
    if (tolerated) return;
    const auto* dense = std::get_if<solvers::Dense>(&fit.data.options.solver);
    const bool own_mu = dense != nullptr && dense->mu && report.mu > 0;
    report.warnings.push_back(
        {Warning::Kind::Accuracy,
         text("The fit misses its own data: the residual is ", report.residual, ", or ", misfit,
              " of the range of the values, with a condition number of about ", report.condition,
              " in ", name_of(kPrecision<T>), " precision. ",
              own_mu ? "Lower mu, or use Riley's iteration. Or use " : "Use ",
              fit.data.options.kernel.needs_epsilon() ? "a larger epsilon" : "a rougher kernel",
              ", or smoothing if the values are noisy.", more_precision(kPrecision<T>))});
  }

  Merger<T> merger_;
  std::unique_ptr<const System<T>> system_;
  /// What every model on these points has in common.
  detail::ModelData shared_;
};

}  // namespace

std::shared_ptr<const Fitter> make_fitter(const Input& points, std::vector<Index> rows,
                                          const FitOptions& options) {
  return with_scalar(options.precision.value_or(Precision::Double),
                     [&]<class T>(T) -> std::shared_ptr<const Fitter> {
                       const Sites<T> sites(points, rows, options);
                       return std::make_shared<TypedFitter<T>>(points, sites, std::move(rows),
                                                               options);
                     });
}

}  // namespace rbfkit::internal
