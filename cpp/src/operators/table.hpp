/// An operator for each row, written out as the factors of a common list of partial derivatives.
#pragma once

#include "operators/symbol.hpp"

namespace rbfkit::internal {

template <class T>
struct OperatorTable {
  /// The identity in every row.
  static OperatorTable identity(Index rows, Index dimension);
  /// From the orders of each derivative, one to a row, and the factors.
  static OperatorTable from(const Numbers& orders, const Numbers& factors);

  [[nodiscard]] Index rows() const { return factors.rows; }
  [[nodiscard]] OperatorTable gather(const std::vector<Index>& listed) const;
  /// In the coordinates u = x matrix + constant. Any new derivatives follow the present ones.
  [[nodiscard]] OperatorTable mapped(const View<T>& matrix) const;
  void scale_row(Index row, const T& factor) const;

  /// That of its highest derivative, or -1 if the row is 0.
  [[nodiscard]] int order(Index row) const;
  /// What each derivative makes of a bump of height 1 and width `length`. With these weights, the
  /// 2-norm of a row does not depend on the direction of the axes.
  [[nodiscard]] std::vector<double> weights(double length) const;
  /// That norm for each row. It is 1 for the identity.
  [[nodiscard]] std::vector<double> sizes(double length) const;

  /// Consecutive rows as one operator, whose per-point coefficients start at the first of them.
  struct Run {
    Index first;
    Index rows;
    Expanded<T> op;
  };
  /// Cuts the rows where their derivatives change, but not into many short pieces.
  [[nodiscard]] std::vector<Run> runs() const;

  std::vector<MultiIndex> derivatives;
  Array<T> factors;
};

/// One from each row.
std::vector<MultiIndex> multi_indices(const Numbers& rows);

/// The reverse of `expand`.
template <class T>
Operator operator_of(const Expanded<T>& op);

}  // namespace rbfkit::internal
