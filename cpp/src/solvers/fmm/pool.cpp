#include "solvers/fmm/pool.hpp"

#include "core/progress.hpp"
#include "geometry/point_tree.hpp"
#include "solvers/fmm/ordering.hpp"

namespace rbfkit::internal::fmm {

Pools::Pools(const Equations& equations) : equations_(equations) {
  for (const std::vector<Index>& kind : equations.kinds()) {
    const Ordering ordering(Array<double>::gather(equations.rows.points, kind), {});
    const std::vector<Index> rows = ordering.rows();
    std::vector<Index>& ranked = ranked_.emplace_back(kind.size());
    for (Index rank = 0; rank < count(kind); ++rank)
      ranked[rank] = kind[rows[ordering.with_rank(rank)]];
  }
}

Pools::Pool Pools::take(Index size, const std::vector<Index>& wanted) const {
  const View<double> points = equations_.rows.points;
  std::vector<double> weights(points.rows);
  for (const Index row : wanted) weights[row] = 1 / equations_.smoothing[row];
  std::vector<double> at(points.cols);
  for (const std::vector<Index>& ranked : ranked_) {
    const Index taken = std::min(ceil_div(size * count(ranked), points.rows), count(ranked));
    const std::vector<Index> own(ranked.begin(), ranked.begin() + taken);
    const PointTree tree(Array<double>::gather(points, own));
    for (const Index row : ranked) {
      poll_at(row);
      if (std::ranges::binary_search(wanted, row)) continue;
      for (Index k = 0; k < points.cols; ++k) at[k] = points(row, k);
      weights[own[tree.nearest(at.data()).index]] += 1 / equations_.smoothing[row];
    }
  }
  Pool pool;
  for (Index row = 0; row < points.rows; ++row) {
    if (weights[row] == 0) continue;
    pool.rows.push_back(row);
    pool.weights.push_back(weights[row]);
  }
  return pool;
}

}  // namespace rbfkit::internal::fmm
