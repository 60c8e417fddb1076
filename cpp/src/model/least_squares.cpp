#include "model/least_squares.hpp"

#include "core/precision.hpp"
#include "core/text.hpp"
#include "model/cardinal.hpp"
#include "model/diagnostics.hpp"
#include "model/regression.hpp"
#include "model/solution.hpp"

namespace rbfkit::internal {
namespace {

/// Whether every point has smoothing. One without would have an infinite weight.
bool is_penalised(const Numbers& smoothing, const std::vector<Index>& rows) {
  const auto positive = [&](Index row) {
    return smoothing(smoothing.rows() == 1 ? 0 : row).as() > 0;
  };
  const auto other = std::ranges::find(rows, !positive(rows[0]), positive);
  if (other == rows.end()) return positive(rows[0]);
  throw InputError(text(
      "With centers, smoothing must be above 0 at every point or at none, but smoothing[", rows[0],
      "] and smoothing[", *other, "] differ in that. Give the exact points a small one."));
}

/// Without smoothing, each measurement has the weight 1.
FitOptions with_weights(FitOptions options, bool penalised) {
  if (!penalised) options.smoothing = 1.0;
  return options;
}

template <class T>
class LeastSquaresFitter final : public Fitter {
 public:
  LeastSquaresFitter(const Input& given, std::vector<Index> used, const FitOptions& options)
      : Fitter(std::move(used)),
        penalised_(is_penalised(options.smoothing, rows())),
        sites_(given, rows(), options),
        merger_(sites_.repeats, with_weights(options, penalised_)),
        shared_(begin_model(given, rows(), sites_, options)) {
    if (penalised_ && options.epsilons.size() > 0) {
      throw InputError(
          "With centers, smoothing needs one epsilon for them all. Leave out one or the other.");
    }
    shared_.centers = to_numbers<T>(Array<T>::from(options.centers.input()));
    shared_.shapes = options.epsilons;
    const Centers<T> centers(shared_);
    Box<T> box(centers.points);
    const Repeats repeats = find_repeats<T>(centers.points, box);
    if (const auto pair = repeats.first_repeat()) {
      throw InputError(text("centers[", pair->second, "] repeats centers[", pair->first,
                            "]. Remove the repeats."));
    }
    if (!penalised_ && centers.points.rows > sites_.points.rows) {
      throw InputError(text("There are ", centers.points.rows, " centers but only ",
                            plural(sites_.points.rows, "distinct point"),
                            ". Use fewer centers, or add smoothing."));
    }
    review_sites(sites_, options, repeats.spacing, shared_.report.warnings);
    const int degree = options.degree.value_or(0);
    const Tail<T> tail = choose_tail<T>(sites_.points, sites_.noise, degree,
                                        shared_.report.warnings, sites_.leaders);
    record_tail(tail, shared_);
    Warnings unused;
    const Tail<T> constraints =
        choose_tail<T>(centers.points, sites_.noise, degree, unused, sites_.leaders);
    box.include(sites_.points);
    regression_ = std::make_unique<Regression<T>>(typename Regression<T>::Problem{
        centers.values(shared_), sites_.points, centers.points, tail.values, constraints.values,
        merger_.smoothing(), penalised_,
        kernel_size(options.kernel, options.epsilon.value_or(1.0).as() * box.diagonal()),
        direct_options(options.solver).mu});
    regression_->describe(shared_.report);
  }

  /// A misfit is what was asked for. What deserves a warning is a model that is not the least
  /// squares solution, because its weights are too large for the precision.
  [[nodiscard]] Fit fit(const Input& values, bool complex) const override {
    Fit fit{shared_, nullptr};
    detail::ModelData& data = fit.data;
    Report& report = data.report;
    data.complex = complex;
    const auto [merged, shifts] = merger_.merge(values, complex, report.warnings);
    const Array<T> fitted = Array<T>::copy_of(merged);
    const Array<T> weights(data.centers.rows(), merged.cols);
    const Array<T> coefficients(data.exponents.rows(), merged.cols);
    regression_->solve(fitted, weights, coefficients);
    data.weights = unscaled<T>(weights, shifts, report);
    data.coefficients = unscaled<T>(coefficients, shifts, report);
    fit.evaluator = make_evaluator(data);

    Numbers evaluated(merged.rows, merged.cols, detail::storage_of(kPrecision<T>));
    static_cast<void>(fit.evaluator->evaluate(sites_.centers.input(), {}, evaluated.output()));
    const Box<T> range(merged);
    const std::vector<double> ranges = column_ranges(range, shifts, complex, coefficients.rows > 0);
    const Array<T> misfits(merged.rows, merged.cols);
    double error = 0;
    misfits.for_each_entry([&](Index i, Index j) {
      const T value = read<T>(evaluated.input(), i, j, shifts[j]);
      misfits.set(i, j, merged(i, j) - value);
      report.residual = std::max(report.residual, shifted(magnitude(misfits(i, j)), -shifts[j]));
      const double gap = magnitude(value - fitted(i, j));
      if (gap > 1e3 * kEpsilon<T> * range.reach(j)) error = std::max(error, gap / ranges[j]);
    });
    data.misfits = unscaled<T>(misfits, shifts, report);
    fit.misfit = error;
    fit.excess = error / kToleratedMisfit<T>;
    fit.reliable = fit.excess <= 1 && is_regular<T>(report.condition);
    if (fit.excess > 1) {
      report.warnings.push_back(
          {Warning::Kind::Accuracy,
           text("Rounding moves the fit by ", error,
                " of the range of the values, with a condition number of about ", report.condition,
                ". Use a larger epsilon, fewer centers, or smoothing.",
                more_precision(kPrecision<T>))});
    }
    return fit;
  }

  [[nodiscard]] Numbers loo_errors(const detail::ModelData& data,
                                   Warnings& warnings) const override {
    std::vector<T> rest = regression_->leverages();
    std::vector<bool> needed(rest.size());
    for (Index i = 0; i < count(rest); ++i) {
      rest[i] = -rest[i] + 1.0;
      needed[i] = leading(rest[i]) < 1e4 * kEpsilon<T>;
    }
    if (data.misfits.rows() != count(rest))
      throw InputError("The model's misfits do not agree with its points.");
    return divide_rows(data.misfits, rest, needed, warnings);
  }

  void diagnose(detail::Diagnostic what, const Input& x, const Output& out) const override {
    const Cardinal<T> cardinal(shared_);
    const auto basis_at = [&](const View<T>& queries, const View<T>& basis, const View<T>&) {
      const Array<T> kernels(shared_.centers.rows(), queries.rows);
      const Array<T> monomials = cardinal.right_side(queries, derivative<T>(x.cols, {}), kernels);
      regression_->solve_transposed(kernels, monomials, basis);
    };
    internal::diagnose<T>(what, x, sites_.points.rows, basis_at, out);
  }

 private:
  bool penalised_;
  Sites<T> sites_;
  Merger<T> merger_;
  detail::ModelData shared_;
  std::unique_ptr<const Regression<T>> regression_;
};

}  // namespace

std::shared_ptr<const Fitter> make_least_squares_fitter(const Input& points,
                                                        std::vector<Index> rows,
                                                        const FitOptions& options) {
  return typed_fitter<LeastSquaresFitter>(points, std::move(rows), options);
}

}  // namespace rbfkit::internal
