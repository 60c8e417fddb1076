/// What the symmetric method and Kansa's have in common: scaling, symmetry, and checking the
/// result.
#pragma once

#include "evaluation/functionals.hpp"
#include "model/collocation/statement.hpp"
#include "model/fitter.hpp"
#include "polynomials/tail.hpp"

namespace rbfkit::internal {

template <class T>
struct GlobalSetup : Statement<T> {
  GlobalSetup(const Input& points, const std::vector<Index>& used, const FitOptions& options,
              const detail::Equations& given);

  [[nodiscard]] Plan<T> kernel() const;
  /// The smoothing of the equations as they are solved.
  [[nodiscard]] std::vector<T> increments() const;
  /// The equations applied to the monomials of the tail.
  [[nodiscard]] Array<T> applied_to(const Tail<T>& tail) const;
  /// Throws InputError if the symmetry was asked for, and the tail has left it of no use.
  void record_solver(bool symmetric);

  /// Between the equations as given and as they are solved, row by row.
  void to_solved(const View<T>& values) const;
  void to_given(const View<T>& values) const;

  /// Completes the fit with its evaluator, and checks it by evaluating its equations. `expected`
  /// holds the misfits that the solver meant to leave.
  void check(Fit& fit, const typename Statement<T>::Values& values, const View<T>& expected) const;

  /// Each times its multiplier. That brings the entries of the matrix to one size, whatever the
  /// orders and the units, and makes the equations of an orbit images of each other.
  Functionals<T> rows;
  std::vector<T> multipliers;
  std::vector<Index> center_sites;
  /// The width of the kernel, or of the points if it has none.
  double width;
  double scale = 0;  ///< the size of the largest entries

  /// With the orbits of the equations.
  std::optional<Symmetry> symmetry;
  Orbits center_orbits;

 private:
  void find_symmetry();
};

}  // namespace rbfkit::internal
