/// How near to the direct sums the fast sums of a model must come, and the check that they do.
#pragma once

#include "geometry/affine.hpp"
#include "multipole/multipole.hpp"
#include "multipole/multipole_sum.hpp"

namespace rbfkit::internal::multipole {

class Tolerances {
 public:
  /// The points at which a sum is checked.
  static constexpr Index kSample = 48;

  /// `values` is the field of the model's values, which must outlive it.
  Tolerances(const Field& values, const View<double>& sources, const View<double>& weights,
             double accuracy, const AddTail& add_tail);

  /// Whether the sums that were `found` at some points are as near to the `exact` ones as the goals
  /// ask, one for each column of values.
  [[nodiscard]] bool accept(const Derivatives& derivatives, std::span<const Goal> wanted,
                            const View<double>& points, const View<double>& found,
                            const View<double>& exact) const;

  /// That the hardest of the goals needs.
  [[nodiscard]] double digits(std::span<const Goal> wanted) const;

  Box<double> bulk;
  std::vector<Goal> goals;  ///< for each column, and every order

 private:
  /// Of a direct sum at a point that is no farther than `reach` from any of the bulk.
  [[nodiscard]] double rounding(Index column, double reach) const;

  const Field& values_;
  std::vector<double> sizes_;  ///< of each column, for `digits_for`
  /// For each column, the rounding over the size of the kernel; and that from the far sources.
  std::vector<double> roundings_;
  std::vector<double> far_roundings_;
};

}  // namespace rbfkit::internal::multipole
