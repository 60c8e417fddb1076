/// Covariates D as more terms of the tail, around any fitter of plain values.
///
/// With C for the inverse that the fitter applies, their coefficients are the generalised least
/// squares estimate G^-1 D^T C y, where G = D^T C D. The rest of the model is the plain fit of what
/// they leave. That costs one more solve for each covariate, and no solver has to know of them.
#pragma once

#include "fit/fitter.hpp"

namespace rbfkit::internal {

/// The first covariate that the tail and those before it already span, if there is one. Otherwise
/// `log_gram` receives log det(D^T D) for what the tail leaves of them.
std::optional<Index> redundant_covariate(const Input& points, const std::vector<Index>& rows,
                                         const SettledOptions& options, double& log_gram);
/// Returns that determinant, or throws InputError.
double check_drift(const Input& points, const std::vector<Index>& rows,
                   const SettledOptions& options);

class DriftFitter final : public Fitter {
 public:
  DriftFitter(std::shared_ptr<const Fitter> plain, const SettledOptions& options, double log_gram);

  [[nodiscard]] Fit fit(const Input& values, bool complex) const override;
  [[nodiscard]] Numbers loo_errors(const ModelData& data, Warnings& warnings,
                                   const View<TripleWord>& taken) const override;
  [[nodiscard]] bool is_regularised() const override { return plain_->is_regularised(); }

  [[nodiscard]] const Fitter& plain() const { return *plain_; }

  // What the drift changes in the diagnostics of the plain fitter, with G = R^T R.

  /// (d - the fit of D at x) R^-1. Each row's square adds to that of the power function.
  [[nodiscard]] Array<TripleWord> novelty(const Input& x, const Input& drift) const;
  /// C D R^-1. Times the novelty, it adds to the Lagrange basis.
  [[nodiscard]] const Array<TripleWord>& influence() const { return influence_; }
  /// The square of each row of that, which comes off the diagonal of C.
  [[nodiscard]] Array<TripleWord> leverage() const;
  [[nodiscard]] double added_log_determinant() const { return log_determinant_; }

 private:
  void share_among_rows(const SettledOptions& options, const View<TripleWord>& duals);

  std::shared_ptr<const Fitter> plain_;
  Array<TripleWord> covariates_;  ///< for each row that is used
  Fit of_covariates_;
  Array<TripleWord> row_duals_;  ///< C D, for each such row
  Array<TripleWord> inverse_root_;
  Array<TripleWord> influence_;
  double log_determinant_;
};

/// Throws InputError unless `drift` suits that model and that many queries.
void check_query_drift(const ModelData& data, Index queries, const Input& drift);

/// What the covariates of some queries add to an operator of the model. A derivative holds them
/// fixed, and needs none. The arguments must outlive it.
class DriftTerm {
 public:
  DriftTerm(const ModelData& data, const Operator& op, Index queries, const Input& drift);
  void add_to(const Output& out) const;

 private:
  const ModelData& data_;
  Input drift_;
  std::vector<const OperatorTerm*> terms_;  ///< those without a derivative
};

}  // namespace rbfkit::internal
