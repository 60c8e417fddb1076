#include "fit/state.hpp"

#include "core/rows.hpp"

namespace rbfkit::internal {

ModelState::ModelState(Fit fit, std::shared_ptr<const Fitter> fitter,
                       std::optional<detail::Presentation> stored)
    : data(std::move(fit.data)),
      evaluator(data.chart ? embedded_evaluator(data, std::move(fit.evaluator))
                           : std::move(fit.evaluator)),
      scale(data.options.scale),
      fitter_(std::move(fitter)) {
  if (auto* factors = std::get_if<Numbers>(&scale))
    *factors = Numbers(row_range(factors->input(), 0, centers().cols()));
  const Index values = data.columns() / (data.complex ? 2 : 1);
  if (values > 1) presentation.shape = {values};
  if (stored) presentation = std::move(*stored);
}

Numbers ModelState::embedded(const Input& x) const {
  check_queries(x, centers().cols());
  return data.chart ? data.embedding()(x, "x") : Numbers(x);
}

std::vector<Index> ModelState::rows() const {
  if (count(data.omitted) != data.report.omitted + count(data.report.outliers) + data.slack) {
    throw InputError(
        "The model does not record which of its rows were left out. Call refit with its values "
        "first.");
  }
  std::vector<Index> used = first_indices(data.points.rows());
  std::erase_if(used, [&](Index i) { return std::ranges::binary_search(data.omitted, i); });
  return used;
}

template <class Part, class Make>
std::shared_ptr<const Part> ModelState::kept(std::shared_ptr<const Part>& place,
                                             const Make& make) const {
  if (const std::lock_guard lock(mutex_); place != nullptr) return place;
  const std::shared_ptr<const Part> made = make();
  const std::lock_guard lock(mutex_);
  if (place == nullptr) place = made;
  return place;
}

std::shared_ptr<const Fitter> ModelState::fitter_for(const std::vector<Index>& used) const {
  const auto make = [&] {
    return make_fitter(data.points.input(), used, data.options, data.conditions);
  };
  const auto first = kept(fitter_, make);
  return first->rows() == used ? first : make();
}

std::shared_ptr<const Fitter> ModelState::dense_fitter() const {
  return kept(dense_fitter_, [&] {
    SettledOptions options = data.options;
    options.solver = solvers::Dense{};
    return make_fitter(data.points.input(), rows(), options, data.conditions);
  });
}

std::shared_ptr<const Approximation> ModelState::approximation() const {
  return kept(approximation_, [&] { return std::make_shared<Approximation>(data, rows()); });
}

}  // namespace rbfkit::internal
