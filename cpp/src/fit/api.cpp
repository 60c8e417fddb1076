/// `detail::Model`: a finished model, with the fitter that it came from for `refit`.
#include "core/files.hpp"
#include "core/precision.hpp"
#include "core/rows.hpp"
#include "core/stopwatch.hpp"
#include "evaluation/quick_sum.hpp"
#include "fit/adaptive/search.hpp"
#include "fit/drift.hpp"
#include "fit/selection/outliers.hpp"
#include "fit/state.hpp"
#include "fit/verify/explain.hpp"
#include "model/file/file.hpp"
#include "problem/conditions.hpp"
#include "problem/embedded.hpp"
#include "problem/options.hpp"
#include "problem/spread_centers.hpp"
#include "problem/stacking.hpp"
#include "problem/tabulate.hpp"
#include "solvers/choose.hpp"

namespace rbfkit {

namespace detail {

using namespace internal;

namespace {

/// A fit that only misses its data still has a result to give, and so gives up sooner.
constexpr int kMostMisses = 4;
constexpr int kMostFailures = 8;
constexpr int kMostOvershoots = 8;

/// Tries again while a setting that the search chose fails, misses the data or overshoots, and can
/// give way. If giving way does not end an overshoot, the search's own choice stands.
template <class Attempt>
auto fit_retreating(const Selection& selection, SettledOptions& options, const Attempt& attempt) {
  std::optional<SettledOptions> undamped;
  for (int misses = 0, failures = 0, overshoots = 0;;) {
    try {
      auto result = attempt();
      const Verdict& verdict = result.first.verdict;
      if (verdict.misfit_ratio > 1) {
        if (misses++ < kMostMisses && selection.retreat(options, verdict.misfit_ratio)) continue;
      } else if (verdict.overshoot && overshoots <= kMostOvershoots) {
        if (!undamped) undamped = options;
        if (overshoots++ < kMostOvershoots && selection.damp(options)) continue;
        if (overshoots == 1) return result;
        options = *undamped;
        overshoots = kMostOvershoots + 1;
        continue;
      }
      return result;
    } catch (const SolveError&) {
      if (failures++ == kMostFailures || !selection.retreat(options, kInfinity)) throw;
    }
  }
}

/// Only measured values can be outliers.
Outliers take_measured_outliers(const Input& points, const Input& values, bool complex,
                                const FitOptions& options, const Conditions& conditions,
                                std::vector<Index>& rows) {
  if (!options.robust) return {};
  std::vector<Index> measured = without_bounds(conditions, rows);
  if (conditions.constraints.of_fit)
    std::erase_if(measured, [&](Index row) { return row >= conditions.sizes[0]; });
  if (measured.empty()) return {};
  Outliers outliers = take_outliers(points, values, complex, options, measured);
  std::erase_if(rows, [&](Index row) { return std::ranges::binary_search(outliers.rows, row); });
  return outliers;
}

/// With a geometry, `ops` are those of the blocks of rows.
std::shared_ptr<const ModelState> fit_rows(const Input& given, const Input& values, bool complex,
                                           const FitOptions& options, Conditions conditions,
                                           const std::vector<Operator>& ops) {
  const Stopwatch stopwatch;
  const Checking checking;
  FitOptions checked = check_options(given, values, options);
  admit(checked, conditions, given.cols);
  std::vector<Index> rows = usable_rows(given, values, complex, settle(checked));
  const bool flat = is_flat(checked.geometry);
  Embedded embedded = flat ? Embedded{} : embed_problem(given, rows, checked);
  const Input points = flat ? given : embedded.points.input();
  if (!flat) embed_operators(ops, embedded.chart, checked.geometry, conditions);
  const Outliers outliers =
      take_measured_outliers(points, values, complex, checked, conditions, rows);
  if (checked.center_count) {
    embedded.chart.centers = rows_of(given, spread_centers(points, rows, checked));
    admit(checked, conditions, given.cols);
  }
  std::shared_ptr<const ModelState> state;
  const Selection selection = select_on_data(points, values, rows, complex, checked, conditions);
  SettledOptions settled = selection.options;
  in_cheapest_precision(settled.precision, [&](Precision precision) {
    state.reset();  // frees the factors of the attempt before
    settled.precision = precision;
    auto [fit, fitter] = fit_retreating(selection, settled, [&] {
      try {
        auto made = make_fitter(points, rows, settled, conditions);
        return std::pair(made->fit(values, complex), made);
      } catch (const SolveError& error) {
        const std::string far = describe_far_rows(points, rows, settled, conditions);
        throw SolveError(far.empty() ? error.what() : far + " " + error.what());
      }
    });
    const bool reliable = fit.verdict.reliable;
    Report& report = fit.data.report;
    report.candidates = selection.candidates;
    report.criterion = selection.criterion;
    // It holds only for the setting that was rehearsed.
    if (settled.kernel.name() == selection.options.kernel.name() &&
        settled.smoothing(0) == selection.options.smoothing(0))
      report.widening = selection.widening;
    outliers.record(report);
    for (const Warnings* more : {&selection.warnings, &std::as_const(embedded).warnings})
      report.warnings.insert(report.warnings.end(), more->begin(), more->end());
    if (!flat) attach_chart(fit.data, embedded.chart);
    explain(fit, without_bounds(conditions, rows));
    report.seconds = stopwatch.seconds();
    state = std::make_shared<ModelState>(std::move(fit), fitter);
    return reliable;
  });
  return state;
}

}  // namespace

Model::Model(std::shared_ptr<const ModelState> state) : state_(std::move(state)) {}

Model::Model(const Input& points, const Input& values, bool complex, const FitOptions& options,
             const Conditions& conditions) {
  if (!has_more_rows(options)) {
    state_ = fit_rows(points, values, complex, options, conditions, {});
    return;
  }
  FitOptions own = options;
  Stacked all = stack_fit(points, values, complex, own);
  smooth_default_kernel(own, all.conditions);
  if (!own.search.kernel) require_smoothness(own.kernel, all.conditions);
  state_ = fit_rows(all.points.input(), all.values.input(), complex, own, std::move(all.conditions),
                    all.ops);
}

Model Model::refit(const Input& given, bool complex, const Input& gradients) const {
  const Stopwatch stopwatch;
  const Checking checking;
  const bool stacked = is_constrained(conditions()) || gradients.cols > 0;
  const Numbers all = stacked ? restack(data(), given, complex, gradients) : Numbers();
  const Input values = stacked ? all.input() : given;
  const SettledOptions& own = options();
  const Input points = data().points.input();
  std::vector<Index> rows = usable_rows(points, values, complex, own);
  const Outliers outliers = take_measured_outliers(points, values, complex,
                                                   {.scale = own.scale,
                                                    .resolution = own.resolution,
                                                    .geometry = own.geometry,
                                                    .sigma = own.sigma,
                                                    .drift = own.drift,
                                                    .robust = own.robust},
                                                   conditions(), rows);
  const auto fitter = state_->fitter_for(rows);
  Fit fit = fitter->fit(values, complex);
  outliers.record(fit.data.report);
  fit.data.report.widening = report().widening;
  if (const std::optional<Chart>& chart = data().chart) attach_chart(fit.data, *chart);
  explain(fit, without_bounds(conditions(), rows));
  fit.data.report.seconds = stopwatch.seconds();
  return Model(std::make_shared<ModelState>(std::move(fit), fitter));
}

Model Model::load(const std::string& path, const std::optional<Kernel>& kernel) {
  return from_bytes(read_model_file(path), path, kernel);
}

Model Model::from_bytes(std::string_view bytes, const std::string& name,
                        const std::optional<Kernel>& kernel) {
  SavedModel saved = decode_model(bytes, name, kernel);
  ModelData& data = saved.data;
  try {
    check_combination(data.options, data.conditions, data.points.cols());
    auto evaluator = make_evaluator(data);
    return Model(std::make_shared<ModelState>(Fit{std::move(data), std::move(evaluator)}, nullptr,
                                              std::move(saved.presentation)));
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

void Model::save(const std::string& path, const Presentation& presentation) const {
  replace_file(path, [&](const File& file) {
    encode_model(data(), presentation, [&](std::string_view bytes) { file.write(bytes); });
  });
}

std::string Model::to_bytes(const Presentation& presentation) const {
  std::string all;
  encode_model(data(), presentation, [&](std::string_view bytes) { all += bytes; });
  return all;
}

const Presentation& Model::presentation() const { return state_->presentation; }
const ModelData& Model::data() const { return state_->data; }
const SettledOptions& Model::options() const { return data().options; }
const Conditions& Model::conditions() const { return data().conditions; }
const Report& Model::report() const { return data().report; }
bool Model::complex() const { return data().complex; }
const Numbers& Model::centers() const { return state_->centers(); }
const Scale& Model::scale() const { return state_->scale; }
const Numbers& Model::weights() const { return data().weights(); }
const Numbers& Model::drift_coefficients() const { return data().drift_coefficients; }
const Numbers& Model::epsilons() const { return data().epsilons(); }

const Numbers& Model::points() const {
  const std::optional<Chart>& chart = data().chart;
  return chart ? chart->points : data().points;
}

std::pair<Index, Index> Model::tail_shape() const {
  return {data().tail.exponents.rows(), data().tail.frame.cols()};
}

Warnings Model::evaluate(const Input& x, const Operator& op, const Output& out,
                         const Input& drift) const {
  const DriftTerm term(data(), op, x.rows, drift);
  Warnings warnings = state_->evaluator->evaluate(x, op, out);
  term.add_to(out);
  return warnings;
}

Warnings Model::gradient(const Input& x, const Output& values, const Output& out,
                         const Input& drift) const {
  const Index d = centers().cols();
  std::vector<Partial> list(d, {MultiIndex(d), {}});
  for (Index k = 0; k < d; ++k) {
    list[k].orders[k] = 1;
    list[k].outputs = {columns_of(out, k, d)};
  }
  if (values.data == nullptr) return state_->evaluator->partials(x, list);
  const Operator identity;
  const DriftTerm term(data(), identity, x.rows, drift);
  list.push_back({MultiIndex(d), {values}});
  Warnings warnings = state_->evaluator->partials(x, list);
  term.add_to(values);
  return warnings;
}

Warnings Model::hessian(const Input& x, const Output& out) const {
  const Index d = centers().cols();
  std::vector<Partial> list;
  for (Index k = 0; k < d; ++k) {
    for (Index l = 0; l <= k; ++l) {
      Partial& partial =
          list.emplace_back(Partial{MultiIndex(d), {columns_of(out, k * d + l, d * d)}});
      ++partial.orders[k];
      ++partial.orders[l];
      if (l < k) partial.outputs.push_back(columns_of(out, l * d + k, d * d));
    }
  }
  return state_->evaluator->partials(x, list);
}

Index Model::sites() const { return data().distinct_rows(); }

}  // namespace detail
}  // namespace rbfkit
