/// Fitting by a partition of unity. blend.hpp says how the patches make a model.
#pragma once

#include "model/fitter.hpp"
#include "model/local/cover.hpp"
#include "model/sites.hpp"

namespace rbfkit::internal {

class LocalFit {
 public:
  /// The sites must outlive it. Completes `shared` with all that the values do not change.
  LocalFit(const Sites<double>& sites, std::optional<Index> neighbors, detail::ModelData& shared);

  /// Completes the fit with its patches and its evaluator, and adds a warning if they miss the
  /// values. Column j of those is scaled by 2^shifts[j]. Returns the residual and the condition.
  std::pair<double, double> complete(Fit& fit, const View<double>& values,
                                     const std::vector<int>& shifts,
                                     const std::vector<double>& smoothing) const;

 private:
  const Array<double>& points_;
  Cover cover_;
};

/// What a model says when it is asked for a diagnostic that only a global solver has.
[[noreturn]] void refuse_diagnostic(std::string_view subject, std::string_view cure);

/// The options must be resolved.
std::shared_ptr<const Fitter> make_local_fitter(const Input& points, std::vector<Index> rows,
                                                const FitOptions& options);

}  // namespace rbfkit::internal
