#include <mutex>

#include "core/precision.hpp"
#include "core/rows.hpp"
#include "core/stopwatch.hpp"
#include "model/checks.hpp"
#include "model/diagnostics.hpp"
#include "model/embedded.hpp"
#include "model/restore.hpp"
#include "model/selection/select.hpp"

namespace rbfkit {

class internal::ModelState {
 public:
  ModelState(Fit fit, std::shared_ptr<const Fitter> fitter)
      : fit_(std::move(fit)), scale_(data().options.scale), fitter_(std::move(fitter)) {
    if (auto* factors = std::get_if<Numbers>(&scale_))
      *factors = Numbers(row_range(factors->input(), 0, data().user_centers().cols()));
  }

  [[nodiscard]] const detail::ModelData& data() const { return fit_.data; }
  [[nodiscard]] const Evaluator& evaluator() const { return *fit_.evaluator; }

  [[nodiscard]] const Scale& scale() const { return scale_; }

  /// Calls `work` with the queries in the coordinates of the fitter.
  void with_queries(const Input& x, const std::function<void(const Input&)>& work) const {
    check_queries(x, data().user_centers().cols());
    is_flat(data().options.geometry) ? work(x) : work(embedding_of(data())(x, "x").input());
  }

  /// A restored model has no factorisation until it is first refitted, and values that are missing
  /// from other rows need one of their own.
  [[nodiscard]] std::shared_ptr<const Fitter> fitter_for(const std::vector<Index>& rows) const {
    {
      const std::lock_guard lock(mutex_);
      if (fitter_ != nullptr && fitter_->rows() == rows) return fitter_;
    }
    auto fitter = make_fitter(data().points.input(), rows, data().options, data().equations);
    const std::lock_guard lock(mutex_);
    if (fitter_ == nullptr) fitter_ = fitter;
    return fitter;
  }

  /// For the rows that the model itself was fitted to.
  [[nodiscard]] std::shared_ptr<const Fitter> fitter() const {
    std::vector<double> omitted(data().omitted.size() > 0 ? data().omitted.rows() : 0);
    for (Index i = 0; i < count(omitted); ++i) omitted[i] = data().omitted(i).as();
    std::vector<Index> rows;
    for (Index i = 0; i < data().points.rows(); ++i) {
      if (!std::ranges::binary_search(omitted, static_cast<double>(i))) rows.push_back(i);
    }
    if (data().points.rows() - count(rows) != data().report.omitted) {
      throw InputError(
          "The model does not record which of its rows were left out. Call refit with its values "
          "first.");
    }
    return fitter_for(rows);
  }

 private:
  Fit fit_;
  Scale scale_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Fitter> fitter_;
};

namespace detail {

using namespace internal;

namespace {

/// A fit that only misses its data still has a result to give, and so gives up sooner.
constexpr int kMostMisses = 4;
constexpr int kMostFailures = 8;

/// Tries again while a setting that the search chose fails, or misses the data, and can give way.
template <class Attempt>
auto fit_retreating(const Selection& selection, FitOptions& options, const Attempt& attempt) {
  for (int misses = 0, failures = 0;;) {
    try {
      auto result = attempt();
      const double excess = result.first.excess;
      if (excess <= 1 || misses++ == kMostMisses || !selection.retreat(options, excess))
        return result;
    } catch (const SolveError&) {
      if (failures++ == kMostFailures || !selection.retreat(options, kInfinity)) throw;
    }
  }
}

}  // namespace

Model::Model(std::shared_ptr<const ModelState> state) : state_(std::move(state)) {}

Model::Model(const Input& given, const Input& values, bool complex, const FitOptions& options,
             const Equations& equations) {
  const Stopwatch stopwatch;
  FitOptions resolved = resolve_options(given, values, options, !equations.sizes.empty());
  const std::vector<Index> rows = usable_rows(given, values, complex, resolved);
  const bool flat = is_flat(resolved.geometry);
  const Embedded embedded = flat ? Embedded{} : embed_problem(given, rows, resolved);
  const Input points = flat ? given : embedded.points.input();
  Selection selection;
  if (needs_search(resolved)) {
    selection = select(points, values, rows, complex, resolved, equations);
    resolved = selection.options;
  }
  resolved.search = {};
  in_cheapest_precision(resolved.precision.value_or(Precision::Double), [&](Precision precision) {
    state_.reset();  // frees the factors of the attempt before
    resolved.precision = precision;
    auto [fit, fitter] = fit_retreating(selection, resolved, [&] {
      auto made = make_fitter(points, rows, resolved, equations);
      return std::pair(made->fit(values, complex), made);
    });
    const bool reliable = fit.reliable;
    Report& report = fit.data.report;
    report.candidates = selection.candidates;
    report.warnings.insert(report.warnings.end(), selection.warnings.begin(),
                           selection.warnings.end());
    report.warnings.insert(report.warnings.end(), embedded.warnings.begin(),
                           embedded.warnings.end());
    attach_chart(fit, embedded.chart);
    report.seconds = stopwatch.seconds();
    state_ = std::make_shared<ModelState>(std::move(fit), fitter);
    return reliable;
  });
}

Model::Model(ModelData data) {
  check_model(data);
  auto evaluator = make_evaluator(data);
  if (!is_flat(data.options.geometry)) evaluator = embedded_evaluator(data, std::move(evaluator));
  state_ = std::make_shared<ModelState>(Fit{std::move(data), std::move(evaluator)}, nullptr);
}

const ModelData& Model::data() const { return state_->data(); }
const Scale& Model::scale() const { return state_->scale(); }

Model Model::refit(const Input& values, bool complex) const {
  const Stopwatch stopwatch;
  const auto fitter =
      state_->fitter_for(usable_rows(data().points.input(), values, complex, data().options));
  Fit fit = fitter->fit(values, complex);
  attach_chart(fit, data().chart);
  fit.data.report.seconds = stopwatch.seconds();
  return Model(std::make_shared<ModelState>(std::move(fit), fitter));
}

Warnings Model::evaluate(const Input& x, const Operator& op, const Output& out) const {
  return state_->evaluator().evaluate(x, op, out);
}

Warnings Model::gradient(const Input& x, const Output& values, const Output& out) const {
  const Index d = data().user_centers().cols();
  std::vector<Partial> list(d, {MultiIndex(d), {}});
  for (Index k = 0; k < d; ++k) {
    list[k].orders[k] = 1;
    list[k].outputs = {columns_of(out, k, d)};
  }
  if (values.data != nullptr) list.push_back({MultiIndex(d), {values}});
  return state_->evaluator().partials(x, list);
}

Warnings Model::hessian(const Input& x, const Output& out) const {
  const Index d = data().user_centers().cols();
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
  return state_->evaluator().partials(x, list);
}

Index Model::sites() const {
  return data().points.rows() - data().report.omitted - data().report.merged;
}

std::pair<Numbers, Warnings> Model::loo_errors() const {
  Warnings warnings;
  Numbers errors = state_->fitter()->loo_errors(data(), warnings);
  return {std::move(errors), std::move(warnings)};
}

void Model::diagnose(Diagnostic what, const Input& x, const Output& out) const {
  if (what == Diagnostic::Power &&
      std::holds_alternative<methods::Symmetric>(data().equations.method))
    check_power(data(), true);
  state_->with_queries(x, [&](const Input& u) { state_->fitter()->diagnose(what, u, out); });
}

void Model::power(const Input& x, const Input& basis, const Output& out) const {
  check_power(data(), false);
  state_->with_queries(x, [&](const Input& u) { power_of_basis(data(), u, basis, out); });
}

}  // namespace detail
}  // namespace rbfkit
