/// The linear system of every global method: functionals on a kernel, and a polynomial tail.
///
/// With row functionals L_i, column functionals M_j and monomials p_m, let A_ij = L_i M_j phi,
/// B_im = L_i p_m and P_jm = M_j p_m. The weights w and the coefficients c satisfy P^T w = 0, and
///
///     (A + diag(smoothing)) w + B c = values      if the columns are the rows, or else
///     A w + B c = values, by least squares        with the rows weighted by 1 / smoothing.
///
/// The first is interpolation, or symmetric collocation [Schaback 2011, section 4]. The second is a
/// fit on other centres, or Kansa's method [Sarra 2017]; solvers/rectangular/block.hpp has its
/// penalty.
///
/// It is made in two steps, because using a symmetry moves the points by their rounding, and that
/// must come before the tail. `choose_system` takes the second step.
#pragma once

#include "evaluation/functionals.hpp"
#include "polynomials/tail.hpp"
#include "problem/observations.hpp"
#include "problem/symmetry.hpp"

namespace rbfkit::internal {

template <class T>
class Problem : public Observations<T> {
 public:
  Problem(const Input& points, const std::vector<Index>& used, const SettledOptions& options,
          const Conditions& conditions);

  /// Sets `symmetry` if the whole problem has one of that kind. Otherwise returns why it has not.
  std::string find_symmetry(SymmetryKind kind);
  /// Makes the symmetry exact, or drops it. Then sets the points of the functionals, and the tail.
  void complete(bool use_symmetry);

  /// The values of the kernel, with any epsilon that each column has.
  [[nodiscard]] Plan<T> plan() const;
  [[nodiscard]] const Functionals<T>& columns() const { return centers ? *centers : rows; }
  [[nodiscard]] Index column_count() const;
  /// Whether A is positive definite on the null space of P^T, as far as is known.
  [[nodiscard]] bool is_definite() const;
  /// Whether it leaves misfits. Only Kansa's method solves a square one on other centres exactly.
  [[nodiscard]] bool is_least_squares() const;
  /// Multiplies each row by its multiplier, or divides it.
  void equilibrate(const View<T>& by_rows, bool undo = false) const;

  /// Row i is observation i times `multipliers[i]`, and its smoothing is times the square of that.
  /// This gives the entries of the matrix one size, whatever the orders and the units, and makes
  /// the equations of an orbit images of each other. Plain values need no multipliers.
  Functionals<T> rows;
  std::vector<T> multipliers;
  /// The columns, if they are plain kernels and not the rows.
  std::optional<Functionals<T>> centers;
  /// The site of each column. Empty for interpolation.
  std::vector<Index> center_sites;
  Tail<T> tail;          ///< its values are B, which has full column rank
  Array<T> constraints;  ///< P, if there are `centers`; otherwise that is B
  double scale;          ///< the size of the largest entries of A

  /// In double, the few rows that are far from the rest if the kernel grows, and `scale` without
  /// them. They are `stranded` if its rounding there exceeds the values, so that nothing can meet
  /// them. They then have no say in the frame of the tail.
  std::vector<Index> far;
  double near_scale = 0;
  bool stranded = false;

  /// With the orbits of the rows.
  std::optional<Symmetry> symmetry;
  Orbits center_orbits;
  /// How far it has moved the points, in units of their spacing.
  double displacement = 0;

 private:
  [[nodiscard]] KernelExpansion& expansion();
  void choose_columns();
  void choose_multipliers();
  std::string objection_to(const Symmetry& offered, double rounding, Orbits& orbits);
  void impose_symmetry();
  void find_far_rows();
  void make_tail();

  double width_ = 1;  ///< of the kernel, or of the points if it has none
  /// For each row, the sign that makes it the image of the one before it in its orbit.
  std::vector<double> signs_;
};

}  // namespace rbfkit::internal
