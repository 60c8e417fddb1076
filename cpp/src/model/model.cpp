#include <mutex>

#include "core/precision.hpp"
#include "core/stopwatch.hpp"
#include "model/checks.hpp"
#include "model/fitter.hpp"

namespace rbfkit {

class internal::ModelState {
 public:
  ModelState(Fit fit, std::shared_ptr<const Fitter> fitter)
      : fit_(std::move(fit)), fitter_(std::move(fitter)) {}

  [[nodiscard]] const detail::ModelData& data() const { return fit_.data; }
  [[nodiscard]] const Evaluator& evaluator() const { return *fit_.evaluator; }

  /// A restored model has no factorisation until it is first refitted, and values that are missing
  /// from other rows need one of their own.
  [[nodiscard]] std::shared_ptr<const Fitter> fitter_for(const std::vector<Index>& rows) const {
    {
      const std::lock_guard lock(mutex_);
      if (fitter_ != nullptr && fitter_->rows() == rows) return fitter_;
    }
    auto fitter = make_fitter(data().points.input(), rows, data().options);
    const std::lock_guard lock(mutex_);
    if (fitter_ == nullptr) fitter_ = fitter;
    return fitter;
  }

 private:
  Fit fit_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Fitter> fitter_;
};

namespace detail {

using namespace internal;

Model::Model(std::shared_ptr<const ModelState> state) : state_(std::move(state)) {}

Model::Model(const Input& points, const Input& values, bool complex, const FitOptions& options) {
  const Stopwatch stopwatch;
  FitOptions resolved = resolve_options(points, values, options);
  const std::vector<Index> rows = usable_rows(points, values, complex, resolved);
  in_cheapest_precision(resolved.precision.value_or(Precision::Double), [&](Precision precision) {
    state_.reset();  // frees the factors of the attempt before
    resolved.precision = precision;
    const auto fitter = make_fitter(points, rows, resolved);
    Fit fit = fitter->fit(values, complex);
    const bool reliable = fit.reliable;
    fit.data.report.seconds = stopwatch.seconds();
    state_ = std::make_shared<ModelState>(std::move(fit), fitter);
    return reliable;
  });
}

Model::Model(ModelData data) {
  check_model(data);
  auto evaluator = make_evaluator(data);
  state_ = std::make_shared<ModelState>(Fit{std::move(data), std::move(evaluator)}, nullptr);
}

const ModelData& Model::data() const { return state_->data(); }

Model Model::refit(const Input& values, bool complex) const {
  const Stopwatch stopwatch;
  const auto fitter =
      state_->fitter_for(usable_rows(data().points.input(), values, complex, data().options));
  Fit fit = fitter->fit(values, complex);
  fit.data.report.seconds = stopwatch.seconds();
  return Model(std::make_shared<ModelState>(std::move(fit), fitter));
}

Warnings Model::evaluate(const Input& x, const Operator& op, const Output& out) const {
  return state_->evaluator().evaluate(x, op, out);
}

Warnings Model::gradient(const Input& x, const Output& values, const Output& out) const {
  return state_->evaluator().gradient(x, values, out);
}

Warnings Model::hessian(const Input& x, const Output& out) const {
  return state_->evaluator().hessian(x, out);
}

}  // namespace detail
}  // namespace rbfkit
