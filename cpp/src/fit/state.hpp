/// A finished model, with what it keeps or makes later for `refit` and the diagnostics.
#pragma once

#include <mutex>

#include "fit/fitter.hpp"
#include "fit/uncertainty/approximation.hpp"

namespace rbfkit::internal {

class ModelState {
 public:
  /// The evaluator is that of the embedded points, if there is a chart.
  ModelState(Fit fit, std::shared_ptr<const Fitter> fitter,
             std::optional<detail::Presentation> stored = {});

  [[nodiscard]] const Numbers& centers() const {
    return data.chart ? data.chart->centers : data.centers;
  }
  /// The queries in the coordinates of the fitter.
  [[nodiscard]] Numbers embedded(const Input& x) const;
  /// Those that the model was fitted to.
  [[nodiscard]] std::vector<Index> rows() const;

  /// A loaded model has no factorisation until it is first refitted, and values that are missing
  /// from other rows need one of their own.
  [[nodiscard]] std::shared_ptr<const Fitter> fitter_for(const std::vector<Index>& used) const;
  [[nodiscard]] std::shared_ptr<const Fitter> fitter() const { return fitter_for(rows()); }
  /// The same rows and options, by the dense solver.
  [[nodiscard]] std::shared_ptr<const Fitter> dense_fitter() const;
  [[nodiscard]] std::shared_ptr<const Approximation> approximation() const;

  ModelData data;
  std::unique_ptr<const Evaluator> evaluator;
  Scale scale;  ///< in the user's coordinates
  detail::Presentation presentation;

 private:
  /// It is not made under the lock, as a kernel or a callback may wait for an interpreter's.
  template <class Part, class Make>
  std::shared_ptr<const Part> kept(std::shared_ptr<const Part>& place, const Make& make) const;

  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Fitter> fitter_;
  mutable std::shared_ptr<const Fitter> dense_fitter_;
  mutable std::shared_ptr<const Approximation> approximation_;
};

}  // namespace rbfkit::internal
