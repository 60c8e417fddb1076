/// Rows with operators, gathered by their points so that those at one point share its work.
#pragma once

#include "multipole/field.hpp"
#include "operators/table.hpp"

namespace rbfkit::internal::multipole {

class Sites {
 public:
  Sites(const View<double>& row_points, const OperatorTable<double>& ops);

  /// The weight of each derivative at each site, laid out as in direct.hpp, from those of the rows.
  [[nodiscard]] Array<double> charges(const View<double>& weights) const;
  /// The operator of a row, applied to derivatives that are in row `place` of `sums`.
  [[nodiscard]] double apply(Index row, const View<double>& sums, Index place) const;
  /// For each of the derivatives, its largest factor in any row.
  [[nodiscard]] double largest_factor(Index derivative) const {
    return factors_.column(derivative).largest();
  }

  Array<double> points;
  /// Those that some row has. Up to the first order, they are all of `monomials_up_to`.
  Derivatives derivatives;
  std::vector<Index> site_of;  ///< each row

 private:
  Array<double> factors_;
};

/// What `Sites::derivatives` would be.
Derivatives derivatives_in(const OperatorTable<double>& ops);

}  // namespace rbfkit::internal::multipole
