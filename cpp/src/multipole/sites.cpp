#include "multipole/sites.hpp"

#include "core/progress.hpp"
#include "core/rows.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal::multipole {

Derivatives derivatives_in(const OperatorTable<double>& ops) {
  Derivatives used;
  for (Index k = 0; k < ops.factors.cols; ++k) {
    if (ops.factors.column(k).largest() != 0) used.push_back(ops.derivatives[k]);
  }
  const int order = used.empty() ? 0 : highest_order(used);
  return order <= 1 ? monomials_up_to(count(ops.derivatives[0]), order) : used;
}

Sites::Sites(const View<double>& row_points, const OperatorTable<double>& ops)
    : derivatives(derivatives_in(ops)),
      site_of(row_points.rows),
      factors_(row_points.rows, count(derivatives)) {
  for (Index k = 0; k < ops.factors.cols; ++k) {
    const auto place = std::ranges::find(derivatives, ops.derivatives[k]);
    if (place != derivatives.end())
      factors_.column(place - derivatives.begin()).add(ops.factors.column(k));
  }
  const auto precedes = [&](Index a, Index b) {
    Index k = 0;
    while (k + 1 < row_points.cols && row_points(a, k) == row_points(b, k)) ++k;
    return row_points(a, k) < row_points(b, k);
  };
  std::vector<Index> order = first_indices(row_points.rows);
  std::ranges::sort(order, precedes);
  poll();
  std::vector<Index> firsts;
  for (const Index row : order) {
    if (firsts.empty() || precedes(firsts.back(), row)) firsts.push_back(row);
    site_of[row] = count(firsts) - 1;
  }
  points = Array<double>::gather(row_points, firsts);
}

Array<double> Sites::charges(const View<double>& weights) const {
  Array<double> result(points.rows, weights.cols * factors_.cols);
  for (Index j = 0; j < result.cols; ++j) {
    double* const sums = result.column(j).data;
    const View<double> factors = factors_.column(j % factors_.cols);
    const View<double> own = weights.column(j / factors_.cols);
    for (Index i = 0; i < weights.rows; ++i) sums[site_of[i]] += factors(i) * own(i);
  }
  return result;
}

double Sites::apply(Index row, const View<double>& sums, Index place) const {
  double sum = 0;
  for (Index k = 0; k < factors_.cols; ++k) sum += factors_(row, k) * sums(place, k);
  return sum;
}

}  // namespace rbfkit::internal::multipole
