/// The one global fitter: a problem, the system that suits it, and the models that they give.
#pragma once

#include "evaluation/assembly.hpp"
#include "fit/fitter.hpp"
#include "model/centers.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {

template <class T>
class GlobalFitter final : public Fitter {
 public:
  /// `lagrange_basis` says that the basis is what it is wanted for, and rules out the solvers that
  /// have none.
  GlobalFitter(const Input& points, std::vector<Index> used, const SettledOptions& options,
               const Conditions& conditions, bool lagrange_basis = false);

  [[nodiscard]] Fit fit(const Input& values, bool complex) const override;
  [[nodiscard]] const Repeats& repeats() const override { return problem_.sites.repeats; }
  [[nodiscard]] Array<TripleWord> duals(const ModelData& data) const override;

  [[nodiscard]] Numbers loo_errors(const ModelData& data, Warnings& warnings,
                                   const View<TripleWord>& taken) const override;
  void diagnose(detail::Diagnostic what, const Input& x, const Output& out) const override;
  [[nodiscard]] Array<double> covariance(const Input& x) const override;
  [[nodiscard]] double log_determinant() const override;
  [[nodiscard]] bool is_regularised() const override { return system_->is_regularised(); }

  [[nodiscard]] const Problem<T>& problem() const { return problem_; }
  /// The rows that `lagrange_basis` needs to work in.
  [[nodiscard]] Index basis_room() const {
    return std::max(problem_.size(), problem_.column_count());
  }

  /// Writes `op` of the Lagrange basis at each row of x to the top of a column of `basis`. If
  /// `squares` has any rows, writes the square of the power function there; or if it has several
  /// columns too, all the covariances. x and `op` are in the user's coordinates, and `centers` are
  /// the problem's.
  ///
  /// (L s)(x) = u . values, where A^T u + P v = L k(x) and B^T u = L p(x) for the columns k and the
  /// monomials p. So it is the solve of a fit, transposed. The square of the power function is
  /// phi(0) - u . k - v . p [Schaback 2011, sections 2.1 and 2.2].
  void lagrange_basis(const Centers<T>& centers, const View<T>& x, Expanded<T> op,
                      const View<T>& basis, const View<T>& squares = {},
                      const Coincidence& coincidence = {}) const;

 private:
  [[nodiscard]] Solution<T> solve(const Values<T>& values, Report& report) const;
  void store(const Solution<T>& solution, const ColumnScales& scales, Fit& fit) const;
  void store_amplitude(const Solution<T>& solution, const Values<T>& values, ModelData& data) const;
  void keep_misfits(const Solution<T>& solution, const Values<T>& values, ModelData& data) const;
  [[nodiscard]] Array<T> intended_misfits(const Solution<T>& solution) const;
  [[nodiscard]] Misfit measure(const Solution<T>& solution, const Values<T>& values,
                               Fit& fit) const;
  void refine(Solution<T>& solution, const Values<T>& values, double most, Fit& fit) const;

  Problem<T> problem_;
  SystemPointer<T> system_;
};

}  // namespace rbfkit::internal
