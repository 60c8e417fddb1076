#include "fit/local/local.hpp"

#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "fit/local/tiles.hpp"
#include "fit/uncertainty/approximation.hpp"
#include "linalg/householder.hpp"
#include "problem/tail.hpp"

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
  LocalFitter(const Input& points, std::vector<Index> used, const SettledOptions& options,
              const Conditions& conditions)
      : Fitter(std::move(used)),
        observations_(points, rows(), options, conditions),
        local_(observations_, detail::options_of(options.solver).neighbors) {
    const Sites<double>& sites = observations_.sites;
    Report& report = observations_.shared.report;
    review_sites(sites, options, report.warnings);
    choose_tail<double>(sites.points, sites.noise, options.degree, report.warnings,
                        sites.axis_groups);
    report.solver = solvers::Local::kName;
    report.reason = "it was asked for";
    report.factorization = "cholesky";
  }

  [[nodiscard]] Fit fit(const Input& given, bool complex) const override {
    Fit fit{observations_.shared};
    Report& report = fit.data.report;
    fit.data.complex = complex;
    const Values<double> values = observations_.read(given, complex, report.warnings);
    const Misfit misfit =
        local_.complete(fit, values.merged, values.scales.shifts, observations_.smoothing);
    report.residual = misfit.residual;
    report.condition = misfit.condition;
    values.scatter.store(values.scales.shifts, fit.data.amplitude);
    verify(fit, {observations_, values}, misfit);
    return fit;
  }

  [[nodiscard]] const Repeats& repeats() const override { return observations_.sites.repeats; }

  /// Those of the global fit, approximately.
  [[nodiscard]] Array<TripleWord> duals(const ModelData& data) const override {
    const Approximation approximation(data, rows());
    Tally unused;
    const Array<double> weights = approximation.posterior.inverse(unused).weights;
    TallQr<double>(approximation.posterior.process().tail.values).remove_span(weights);
    Array<TripleWord> result(weights.rows, weights.cols);
    result.for_each_entry([&](Index i, Index j) {
      result.set(i, j, shifted(weights(i, j), -approximation.shifts[j]));
    });
    return result;
  }

 private:
  Observations<double> observations_;
  LocalFit local_;
};

}  // namespace

LocalFit::LocalFit(Observations<double>& observations, std::optional<Index> neighbors)
    : points_(observations.sites.points),
      cover_(choose_cover(
          points_, patch_size(neighbors, observations.sites, observations.options().degree))) {
  ModelData& shared = observations.shared;
  kernel_size(shared.options.kernel, shared.options.epsilon.as() * Box<double>(points_).diagonal());
  Warnings none;
  const Tail<double> empty = choose_tail<double>(points_, observations.sites.noise, -1, none);
  shared.tail = stored_tail(empty.origin, empty.frame, {});
  shared.centers = observations.sites.unscaled;
}

Misfit LocalFit::complete(Fit& fit, const View<double>& values, const std::vector<int>& shifts,
                          const std::vector<double>& smoothing) const {
  ModelData& data = fit.data;
  const SettledOptions& options = data.options;
  const int degree = options.degree;
  const PatchProblem problem(points_, smoothing, cover_, options.kernel, options.epsilon.as(),
                             degree);
  const ColumnScales scales = scales_of_values(values, shifts, data.complex, degree >= 0);
  const double tolerated = tolerated_misfit(Precision::Double);
  std::vector<double> ranges(values.cols);
  std::vector<double> slack(values.cols);
  for (Index c = 0; c < values.cols; ++c) {
    ranges[c] = scales.ranges[c] + 16 * kEpsilon<double> * scales.magnitudes[c] / tolerated;
    slack[c] = 1e-3 * tolerated * ranges[c];
  }

  const auto [weights, tails, misfits, condition] = fit_patches(problem, values, slack);
  Misfit misfit{.condition = condition};
  for (Index c = 0; c < values.cols; ++c) {
    misfit.residual = std::max(misfit.residual, shifted(misfits[c], -shifts[c]));
    if (misfits[c] > 0) misfit.rounding = std::max(misfit.rounding, misfits[c] / ranges[c]);
  }
  const auto stored = [&](const View<double>& part) {
    return unshifted(part, shifts, data.report);
  };
  data.kind = Patches{stored(values), table_of(cover_.balls, cover_.patches()),
                      table_of(cover_.members, cover_.patches()), stored(weights), stored(tails)};
  data.tail.coefficients = Numbers(0, values.cols, Storage::Double);
  fit.evaluator = make_evaluator(data);
  return misfit;
}

std::shared_ptr<const Fitter> make_local_fitter(const Input& points, std::vector<Index> rows,
                                                const SettledOptions& options,
                                                const Conditions& conditions) {
  return std::make_shared<LocalFitter>(points, std::move(rows), options, conditions);
}

}  // namespace rbfkit::internal
