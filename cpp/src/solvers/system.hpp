/// The interface between a fit and its solver.
#pragma once

#include <rbfkit/options.hpp>

#include "evaluation/plan.hpp"
#include "geometry/symmetry/symmetry.hpp"

namespace rbfkit::internal {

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

  [[nodiscard]] Plan<T> plan() const { return Plan<T>::values(kernel, epsilon, points.cols); }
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

  /// A w, from the kernel anew, if the solver has a quicker way to it than a model's sum has.
  [[nodiscard]] virtual std::optional<Array<T>> kernel_sums(const View<T>& /*weights*/) const {
    return {};
  }

  /// The factor by which the solver scaled an equation. Its misfit is judged after that scaling.
  [[nodiscard]] virtual double row_scale(Index /*row*/) const { return 1; }
};

/// The options that every direct solver has.
solvers::Dense direct_options(const Solver& solver);

/// Throws InputError if an option of the solver is impossible.
void check_solver(const Solver& solver);

template <class T>
std::unique_ptr<const System<T>> make_system(const Problem<T>& problem, const Solver& solver);

}  // namespace rbfkit::internal
