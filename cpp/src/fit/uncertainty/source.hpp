/// Where a model's error bars come from: a factorisation, or the approximation.
#pragma once

#include "fit/drift.hpp"
#include "fit/state.hpp"

namespace rbfkit::internal {

/// Whether they are approximate, for `QueryOptions::exact`.
bool approximates(const ModelData& data, std::optional<bool> exact);

/// Every result includes the model's drift. Queries are in the coordinates of the fitter.
class ErrorSource {
 public:
  /// Subjects of messages are such as "This is the power function". The Lagrange basis is not
  /// `approximable`.
  ErrorSource(const ModelState& state, std::optional<bool> exact, std::string_view subject,
              bool approximable = true);

  [[nodiscard]] bool is_exact() const;
  /// Null if the model has none.
  [[nodiscard]] const DriftFitter* drift() const { return drift_; }
  /// Without the drift. For the approximation it is the model's own, which may have to be made.
  [[nodiscard]] const Fitter& plain_fitter();

  void diagnose(detail::Diagnostic what, const Input& x, const Input& drift, const Output& out);
  /// Without the drift.
  void plain_power(const Input& x, const Output& out);
  [[nodiscard]] Numbers loo_errors();
  [[nodiscard]] double log_determinant();

  /// All that the results so far deserve.
  [[nodiscard]] Warnings warnings() const;

 private:
  [[nodiscard]] Numbers loo_anew();
  void take_fitter(std::shared_ptr<const Fitter> fitter);
  void approximate_power(const Input& x, const Output& out);
  void basis_with_drift(detail::Diagnostic what, const Input& x, const Input& drift,
                        const Output& out);
  void doubt(const Tally& rows, std::string_view array);

  const ModelState& state_;
  std::string_view subject_;
  std::shared_ptr<const Approximation> approximation_;  ///< null if the fitter serves
  std::shared_ptr<const Fitter> fitter_;
  const DriftFitter* drift_ = nullptr;
  Warnings warnings_;
};

}  // namespace rbfkit::internal
