/// The interface between a fit and its solver.
#pragma once

#include "linalg/factorization.hpp"
#include "problem/problem.hpp"

namespace rbfkit::internal {

/// The unknowns of a `Problem`, with a column for each column of values.
template <class T>
struct Solution {
  Array<T> weights;
  Array<T> coefficients;
  /// What least squares leaves of each row. Otherwise empty.
  Array<T> misfits = {};
  /// A w, if an iteration ended by working that out afresh. Otherwise empty.
  Array<T> sums = {};
  /// The misfit, over the range of the values, at which an iteration was told to stop.
  double tolerance = 0;
  /// As `KernelExpansion` has it.
  double sum_tolerance = 0;
  /// If the kernels of some rows stand in for all, those rows, ascending, and their weights.
  /// `weights` is then still what the equations have, to the tolerance.
  std::vector<Index> chosen = {};
  Array<T> chosen_weights = {};
  /// As `KernelExpansion` has them.
  Array<T> pieces = {};
};

/// What a system can do besides `solve`.
struct Abilities {
  bool transposed = true;
  bool inverse_diagonal = true;  ///< and the determinant, if the matrix is symmetric
};

/// A `Problem`, square or rectangular, that is ready to be solved for any values. The problem must
/// outlive it. Safe to use from many threads.
template <class T>
class System {
 public:
  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  virtual ~System() = default;

  /// Fills in the solver's figures in the report. An iteration starts from `guess`, the weights of
  /// an earlier solution, unless that is null.
  [[nodiscard]] virtual Solution<T> solve(Array<T> values, Report& report,
                                          const Array<T>* guess) const = 0;

  [[nodiscard]] virtual Abilities abilities() const { return {}; }

  /// The transpose of the map from values to weights and coefficients, which gives the Lagrange
  /// basis. `b` has room for the rows and for the columns of the problem: it holds a number for
  /// each column, and receives one for each row. If it is square, `moments` receives the
  /// multipliers.
  virtual void solve_transposed(const View<T>& b, const View<T>& moments) const;

  /// The diagonal of the map from values to weights, or in least squares to misfits. Dividing each
  /// of those by its entry gives the error of the fit without that row. This is Rippa's formula,
  /// which [Bassi, section 3.4] describes.
  [[nodiscard]] virtual std::vector<T> inverse_diagonal() const;

  /// Of the matrix, on an orthonormal basis of the weights that annihilate the tail. NaN unless it
  /// was found to be positive definite there.
  [[nodiscard]] virtual double log_determinant() const { return kNaN; }

  /// Whether mu, or rounding, outweighs the least eigenvalues of the matrix. A smooth fit may still
  /// be good then, but the Lagrange basis is that of another problem.
  [[nodiscard]] virtual bool is_regularised() const { return false; }

  /// A w, from the kernel anew, if the solver has a quicker way to it than a model's sum has.
  [[nodiscard]] virtual Array<T> kernel_sums(const View<T>& /*weights*/) const { return {}; }

  /// The factor by which the solver scaled a row. Its misfit is judged after that scaling.
  [[nodiscard]] virtual double row_scale(Index /*row*/) const { return 1; }
};

template <class T>
using SystemPointer = std::unique_ptr<const System<T>>;

/// A square system with a factorisation.
template <class T>
class FactoredSystem : public System<T> {
 public:
  explicit FactoredSystem(const Problem<T>& problem) : terms_(problem.tail.values.cols) {}

  [[nodiscard]] Solution<T> solve(Array<T> values, Report& report,
                                  const Array<T>* guess) const final;
  void solve_transposed(const View<T>& b, const View<T>& moments) const final;
  [[nodiscard]] bool is_regularised() const final { return conditioning().is_regularised(); }

 protected:
  /// Replaces `values` by w, and the moments P^T w in `coefficients` by c. Returns the steps of
  /// Riley's iteration.
  virtual int substitute(const View<T>& values, const View<T>& coefficients,
                         bool transposed) const = 0;
  [[nodiscard]] virtual const Conditioning& conditioning() const = 0;

 private:
  Index terms_;
};

/// `System::inverse_diagonal` for any square solver, from the columns of the identity.
template <class T>
std::vector<T> diagonal_by_solving(
    Index points, Index terms, const std::function<void(const View<T>&, const View<T>&)>& solve);

}  // namespace rbfkit::internal
