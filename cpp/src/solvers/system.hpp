/// The interface between a fit and its solver.
#pragma once

#include <rbfkit/options.hpp>

#include "evaluation/plan.hpp"
#include "geometry/symmetry/symmetry.hpp"

namespace rbfkit::internal {

template <class T>
struct Functionals;

/// (A + diag(smoothing)) w + P c = values and P^T w = moments, where
/// A_ij = phi(epsilon |x_i - x_j|). It is needed only while the System is being made.
template <class T>
struct Problem {
  const Array<T>& points;  ///< distinct
  Kernel kernel;
  T epsilon;
  const std::vector<T>& smoothing;
  View<T> monomials;  ///< P, of full column rank
  double scale;       ///< the size of the largest entries of A
  bool definite;      ///< whether A is positive definite on the null space of P^T, as far as known
  const Symmetry* symmetry;  ///< of the points and the smoothing, if the solver is to use one
  Shapes<T> shapes;
  /// Operators that act on both sides of the kernel, one at each point, which may then repeat.
  const Functionals<T>* functionals = nullptr;
  /// How many leading columns of P are of no more than the kernel's least degree.
  Index needed_terms = 0;

  [[nodiscard]] Plan<T> plan() const {
    Plan<T> values = Plan<T>::values(kernel, epsilon, points.cols);
    values.shapes = shapes;
    return values;
  }
};

/// A problem that is ready to be solved for any values. Safe to use from many threads.
template <class T>
class System {
 public:
  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  virtual ~System() = default;

  /// Replaces `values` by w, and the moments in `coefficients`, which are 0 for a fit, by c.
  /// Fills in the solver's part of the report.
  virtual void solve(const View<T>& values, const View<T>& coefficients, Report& report) const = 0;

  /// The same for a fit. An iteration that ends by working out A w afresh returns it.
  [[nodiscard]] virtual std::optional<Array<T>> fit(const View<T>& values,
                                                    const View<T>& coefficients,
                                                    Report& report) const {
    solve(values, coefficients, report);
    return {};
  }

  /// As `solve`, for the transpose of A.
  virtual void solve_transposed(const View<T>& values, const View<T>& coefficients) const {
    Report unused;
    solve(values, coefficients, unused);
  }

  /// The diagonal of the map from values to weights. Rippa's formula divides each weight by its
  /// entry, to get the error of the fit without that point.
  [[nodiscard]] virtual std::vector<T> inverse_diagonal() const = 0;

  /// A w, from the kernel anew, if the solver has a quicker way to it than a model's sum has.
  [[nodiscard]] virtual std::optional<Array<T>> kernel_sums(const View<T>& /*weights*/) const {
    return {};
  }

  /// The misfit, relative to the range of the values, at which an iteration was told to stop.
  [[nodiscard]] virtual double tolerance() const { return 0; }

  /// The factor by which the solver scaled an equation. Its misfit is judged after that scaling.
  [[nodiscard]] virtual double row_scale(Index /*row*/) const { return 1; }
};

/// That diagonal for any solver, from the columns of the identity.
template <class T>
std::vector<T> diagonal_by_solving(
    Index points, Index terms, const std::function<void(const View<T>&, const View<T>&)>& solve);

/// Whether it factorises the global system, or is free to.
bool is_direct(const Solver& solver);

/// The options that every direct solver has.
solvers::Dense direct_options(const Solver& solver);

/// Throws InputError if an option of the solver is impossible.
void check_solver(const Solver& solver);

template <class T>
std::unique_ptr<const System<T>> make_system(const Problem<T>& problem, const Solver& solver);

}  // namespace rbfkit::internal
