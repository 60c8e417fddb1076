/// The part of a fit that depends only on the points, kept so that new values are cheap.
#pragma once

#include "model/evaluator.hpp"

namespace rbfkit::internal {

struct Fit {
  detail::ModelData data;
  std::unique_ptr<const Evaluator> evaluator;
  /// Whether `precision="auto"` may stop here.
  bool reliable = true;
  /// The error that rounding has left at the data, over the range of the values. A collocation
  /// has only an estimate, and leaves this 0.
  double misfit = 0;
  /// That error over the most that goes without a warning.
  double excess = 0;
};

class Fitter {
 public:
  explicit Fitter(std::vector<Index> rows) : rows_(std::move(rows)) {}
  Fitter(const Fitter&) = delete;
  Fitter& operator=(const Fitter&) = delete;
  virtual ~Fitter() = default;

  /// The rows of the points that it uses.
  [[nodiscard]] const std::vector<Index>& rows() const { return rows_; }

  /// Solves, and checks the result by evaluating it.
  [[nodiscard]] virtual Fit fit(const Input& values, bool complex) const = 0;

  /// As `detail::Model` has them. `data` must come from these points and options.
  [[nodiscard]] virtual Numbers loo_errors(const detail::ModelData& data,
                                           Warnings& warnings) const = 0;
  virtual void diagnose(detail::Diagnostic what, const Input& x, const Output& out) const = 0;

 private:
  std::vector<Index> rows_;
};

/// The options must be resolved, with a precision other than `Auto`.
std::shared_ptr<const Fitter> make_fitter(const Input& points, std::vector<Index> rows,
                                          const FitOptions& options,
                                          const detail::Equations& equations);

/// One for the working type of the options.
template <template <class> class Typed, class... More>
std::shared_ptr<const Fitter> typed_fitter(const Input& points, std::vector<Index> rows,
                                           const FitOptions& options, const More&... more) {
  return with_scalar(options.precision.value_or(Precision::Double),
                     [&]<class T>(T) -> std::shared_ptr<const Fitter> {
                       return std::make_shared<Typed<T>>(points, std::move(rows), options, more...);
                     });
}

}  // namespace rbfkit::internal
