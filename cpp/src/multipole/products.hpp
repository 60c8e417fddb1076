/// Products with the symmetric matrix A_ij = L_i L_j phi, which is never formed.
///
/// In up to three dimensions, and for operators up to the second order, they go by the multipole
/// sum in O(N). Otherwise every pair is summed, once for both its entries. So is every pair within
/// the support of a compact kernel, unless the support covers all the points.
#pragma once

#include "evaluation/functionals.hpp"
#include "multipole/flattening.hpp"
#include "multipole/multipole.hpp"
#include "multipole/sites.hpp"

namespace rbfkit::internal::multipole {

/// It keeps its trees from one product to the next, so it serves one thread at a time. No result
/// depends on the number of threads that work on it.
class Products {
 public:
  /// The rows must outlive it.
  Products(const Kernel& kernel, double epsilon, const Functionals<double>& rows);

  /// A x for one column, with no entry more than `error` out, or as near to that as rounding
  /// allows. The first call, and others that need about as few digits, share a tree and bases.
  /// Those that need more share others. Throws SolveError if the kernel is too rough away from 0
  /// for a series.
  [[nodiscard]] Array<double> operator()(const View<double>& x, double error);

  /// The listed entries of A x, by direct sums in double.
  [[nodiscard]] Array<double> direct(const View<double>& x, const std::vector<Index>& rows) const;

  /// The error that rounding may leave in any entry of those.
  [[nodiscard]] double rounding(const View<double>& x) const;

  struct Cost {
    /// Of one product of a few digits, in the units of `Field::price`.
    double product;
    double setup;  ///< of making the bases, which the first product does
    bool linear;   ///< whether it grows as the number of rows, and not as their square
  };
  static Cost cost(const Kernel& kernel, double epsilon, const Functionals<double>& rows);

 private:
  /// In `held`, unless they are x itself.
  [[nodiscard]] View<double> charges(const View<double>& x, Array<double>& held) const;
  [[nodiscard]] Goal goal_for(double error) const;
  [[nodiscard]] Array<double> by_tree(const Field& field, const View<double>& points,
                                      const View<double>& weights, const Goal& goal);

  std::optional<Sites> sites_;  ///< unless the rows are plain values
  View<double> points_;
  Field field_;
  double diagonal_;
  std::unique_ptr<const Flattening> flattening_;
  Array<double> largest_;  ///< of each output, for a weight of 1 in each input
  std::optional<Multipole> rough_;
  std::optional<Multipole> fine_;
  double rough_digits_ = 0;
};

}  // namespace rbfkit::internal::multipole
