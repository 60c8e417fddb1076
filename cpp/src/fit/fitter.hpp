/// The part of a fit that depends only on the points, kept so that new values are cheap.
#pragma once

#include "fit/verify/verify.hpp"

namespace rbfkit::internal {

class Fitter {
 public:
  explicit Fitter(std::vector<Index> rows) : rows_(std::move(rows)) {}
  Fitter(const Fitter&) = delete;
  Fitter& operator=(const Fitter&) = delete;
  virtual ~Fitter() = default;

  /// The rows of the points that it uses.
  [[nodiscard]] const std::vector<Index>& rows() const { return rows_; }

  /// Solves, and verifies the result.
  [[nodiscard]] virtual Fit fit(const Input& values, bool complex) const = 0;

  /// For plain values: the rows at each distinct point; and the inverse of the matrix, on the
  /// weights that annihilate the tail, times the values of one of its fits.
  [[nodiscard]] virtual const Repeats& repeats() const;
  [[nodiscard]] virtual Array<TripleWord> duals(const ModelData& data) const;

  /// As `detail::Model` has them, but without any drift. `data` must come from these points and
  /// options. Only a global fitter has them; the others refuse. `taken`, unless it is empty, comes
  /// off the diagonal of that inverse.
  [[nodiscard]] virtual Numbers loo_errors(const ModelData& data, Warnings& warnings,
                                           const View<TripleWord>& taken) const;
  virtual void diagnose(detail::Diagnostic what, const Input& x, const Output& out) const;
  /// The covariances whose diagonal is the square of the power function. x must be finite.
  [[nodiscard]] virtual Array<double> covariance(const Input& x) const;
  /// As `System` has them.
  [[nodiscard]] virtual double log_determinant() const;
  [[nodiscard]] virtual bool is_regularised() const { return false; }

 private:
  std::vector<Index> rows_;
};

/// The options must have been admitted, with a precision other than `Auto`.
std::shared_ptr<const Fitter> make_fitter(const Input& points, std::vector<Index> rows,
                                          const SettledOptions& options,
                                          const Conditions& conditions);

/// The same, but it meets every listed row as an equation, and knows of no drift or reduction.
std::shared_ptr<const Fitter> make_plain_fitter(const Input& points, std::vector<Index> rows,
                                                const SettledOptions& options,
                                                const Conditions& conditions);

/// A warning that `subject` describes the regularised system, if the fitter's is one. `data` has
/// its points and options. For a small problem, it tries the higher precisions for one to name.
Warnings doubt_factorisation(const Fitter& fitter, const ModelData& data, std::string_view subject);

/// Undoes the shift of each column. Throws SolveError if an entry overflows.
template <class T>
Numbers unshifted(const View<T>& shifted, const std::vector<int>& shifts, const Report& report);

}  // namespace rbfkit::internal
