#include "model/local/local.hpp"

#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "model/local/tiles.hpp"
#include "model/solution.hpp"

namespace rbfkit::internal {
namespace {

Index patch_size(std::optional<Index> neighbors, const Sites<double>& sites, int degree) {
  if (neighbors.value_or(1) < 1)
    throw InputError(text("neighbors is ", neighbors.value_or(1), ". Give a number from 1 up."));
  const Index dimension = sites.points.cols;
  const double terms = count_monomials(dimension, degree);
  const double usual = std::max(dimension == 1 ? 40 : dimension == 2 ? 72 : 96.0, 3 * terms);
  const double size = std::min(neighbors ? static_cast<double>(*neighbors) : usual,
                               static_cast<double>(sites.points.rows));
  // A point is in about 6 patches, as a member, a weight and a copy of its coordinates.
  detail::require_memory(
      8 * (6 * static_cast<double>(sites.points.rows * (dimension + 5)) * (1 + terms / size) +
           2 * (size + terms) * (size + terms)),
      "The local solver", "Use fewer points or neighbors, or a lower degree.");
  return static_cast<Index>(size);
}

class LocalFitter final : public Fitter {
 public:
  LocalFitter(const Input& points, std::vector<Index> used, const FitOptions& options)
      : Fitter(std::move(used)),
        sites_(points, rows(), options),
        merger_(sites_.repeats, options),
        shared_(begin_model(points, rows(), sites_, options)),
        local_(sites_, std::get<solvers::Local>(options.solver).neighbors, shared_) {
    Warnings& warnings = shared_.report.warnings;
    review_sites(sites_, options, sites_.repeats.spacing, warnings);
    choose_tail<double>(sites_.points, sites_.noise, options.degree.value_or(0), warnings,
                        sites_.leaders);
    shared_.report.solver = "local";
    shared_.report.factorization = "cholesky";
  }

  [[nodiscard]] Fit fit(const Input& values, bool complex) const override {
    Fit fit{shared_, nullptr};
    Report& report = fit.data.report;
    fit.data.complex = complex;
    const auto [merged, shifts] = merger_.merge(values, complex, report.warnings);
    std::tie(report.residual, report.condition) =
        local_.complete(fit, merged, shifts, merger_.smoothing());
    return fit;
  }

  [[nodiscard]] Numbers loo_errors(const detail::ModelData& /*data*/,
                                   Warnings& /*warnings*/) const override {
    refuse_diagnostic("The local solver", R"(solver="dense")");
  }
  void diagnose(detail::Diagnostic /*what*/, const Input& /*x*/,
                const Output& /*out*/) const override {
    refuse_diagnostic("The local solver", R"(solver="dense")");
  }

 private:
  Sites<double> sites_;
  Merger<double> merger_;
  detail::ModelData shared_;
  LocalFit local_;
};

}  // namespace

LocalFit::LocalFit(const Sites<double>& sites, std::optional<Index> neighbors,
                   detail::ModelData& shared)
    : points_(sites.points),
      cover_(
          choose_cover(points_, patch_size(neighbors, sites, shared.options.degree.value_or(0)))) {
  kernel_size(shared.options.kernel,
              shared.options.epsilon.value_or(1.0).as() * Box<double>(points_).diagonal());
  Warnings none;
  record_tail(choose_tail<double>(points_, sites.noise, -1, none), shared);
  shared.centers = sites.centers;
}

std::pair<double, double> LocalFit::complete(Fit& fit, const View<double>& values,
                                             const std::vector<int>& shifts,
                                             const std::vector<double>& smoothing) const {
  detail::ModelData& data = fit.data;
  const FitOptions& options = data.options;
  const int degree = options.degree.value_or(0);
  const PatchProblem problem(points_, smoothing, cover_, options.kernel,
                             options.epsilon.value_or(1.0).as(), degree);
  const Box<double> box(values);
  std::vector<double> ranges = column_ranges(box, shifts, data.complex, degree >= 0);
  std::vector<double> slack(values.cols);
  for (Index c = 0; c < values.cols; ++c) {
    ranges[c] += 16 * kEpsilon<double> * box.reach(c) / kToleratedMisfit<double>;
    slack[c] = 1e-3 * kToleratedMisfit<double> * ranges[c];
  }

  const auto [weights, tails, misfits, condition] = fit_patches(problem, values, slack);
  double residual = 0;
  double misfit = 0;
  for (Index c = 0; c < values.cols; ++c) {
    residual = std::max(residual, shifted(misfits[c], -shifts[c]));
    if (misfits[c] > 0) misfit = std::max(misfit, misfits[c] / ranges[c]);
  }

  const Index patches = cover_.patches();
  data.patches = {table_of(cover_.balls, patches), table_of(cover_.members, patches),
                  unscaled<double>(weights, shifts, data.report),
                  unscaled<double>(tails, shifts, data.report)};
  data.weights = unscaled<double>(values, shifts, data.report);
  data.coefficients = Numbers(0, values.cols, Storage::Double);
  fit.evaluator = make_evaluator(data);
  fit.excess = misfit / kToleratedMisfit<double>;
  if (fit.excess > 1) {
    data.report.warnings.push_back(
        {Warning::Kind::Accuracy,
         text("A patch misses its own data: the residual is ", residual, ", or ", misfit,
              " of the range of the values, with a condition number of about ", condition, ". Use ",
              options.kernel.needs_epsilon() ? "a larger epsilon" : "a rougher kernel",
              ", or smoothing if the values are noisy.")});
  }
  return {residual, condition};
}

void refuse_diagnostic(std::string_view subject, std::string_view cure) {
  throw InputError(text(subject, " gives no leave-one-out errors, Lagrange basis or power ",
                        "function. Use ", cure, ", on fewer points if need be."));
}

std::shared_ptr<const Fitter> make_local_fitter(const Input& points, std::vector<Index> rows,
                                                const FitOptions& options) {
  return std::make_shared<LocalFitter>(points, std::move(rows), options);
}

}  // namespace rbfkit::internal
