#include "solvers/fmm/equations.hpp"

#include "core/parallel.hpp"
#include "core/rows.hpp"
#include "evaluation/sum.hpp"
#include "polynomials/anchors.hpp"

namespace rbfkit::internal::fmm {

Equations Equations::of(const Problem<double>& problem) {
  return {problem.plan(),
          problem.rows.gather(first_indices(problem.size())),
          problem.smoothing,
          Array<double>::copy_of(problem.tail.values),
          problem.tail.terms_up_to(problem.options().kernel.min_degree()),
          problem.near_scale,
          problem.far};
}

Equations Equations::gather(const std::vector<Index>& listed) const {
  Equations part{plan,
                 rows.gather(listed),
                 std::vector<double>(listed.size()),
                 Array<double>::gather(monomials, listed),
                 needed,
                 scale};
  for (Index i = 0; i < count(listed); ++i) {
    part.smoothing[i] = smoothing[listed[i]];
    if (is_far(listed[i])) part.far.push_back(i);
  }
  return part;
}

std::vector<std::vector<Index>> Equations::kinds() const {
  if (rows.are_values()) return {first_indices(size())};
  const OperatorTable<double>& ops = rows.ops;
  std::map<std::pair<int, Index>, std::vector<Index>> found;
  for (Index i = 0; i < size(); ++i) {
    std::tuple<int, double, Index> chief = {-1, 0, 0};
    for (Index k = 0; k < ops.factors.cols; ++k) {
      if (ops.factors(i, k) != 0)
        chief = std::max(chief, {total(ops.derivatives[k]), std::abs(ops.factors(i, k)), k});
    }
    found[{std::get<0>(chief), std::get<2>(chief)}].push_back(i);
  }
  std::vector<std::vector<Index>> lists;
  lists.reserve(found.size());
  for (auto& kind : found) lists.push_back(std::move(kind.second));
  return lists;
}

std::vector<Index> Equations::anchors(Index terms) const {
  const double least = std::ranges::min(smoothing);
  std::vector<double> trust = smoothing;
  for (Index i = 0; i < size(); ++i) {
    // The values come first in every order, and so should hold the anchors if they can.
    const double rank = rows.are_values() || rows.ops.order(i) == 0 ? 1 : 1e-3;
    trust[i] = (is_far(i) ? 1e-30 : rank) * trust_in(trust[i], least, scale);
  }
  return choose_anchors(Array<double>::copy_of(monomials.col_range(0, terms)), trust.data(), size(),
                        0, terms);
}

Array<double> sums_between(const Plan<double>& plan, const Functionals<double>& x,
                           const Functionals<double>& y, const Array<double>& weights) {
  constexpr Index kRows = KernelSum<double>::kRows;
  Array<double> sums(x.size(), weights.cols);
  const auto in_blocks = [&](int threads, const auto& add) {
    parallel_for(ceil_div(x.size(), kRows), threads, [&](Index task, int worker) {
      add(task * kRows, sums.row_range(task * kRows, std::min(kRows, x.size() - task * kRows)),
          worker);
    });
  };
  if (x.are_values()) {
    const Array<double> centers = Array<double>::copy_of(y.points);
    pad_points(centers);
    const KernelSum<double> sum(plan, centers, weights);
    const int threads = sum.threads(x.size());
    TilePool<double> tiles = sum.work_space(x.size(), threads);
    in_blocks(threads, [&](Index first, const View<double>& out, int worker) {
      const Array<double> queries = Array<double>::copy_of(x.points.row_range(first, out.rows));
      pad_points(queries);
      sum.add(queries, first, out, tiles, worker);
    });
    return sums;
  }
  EntryTiles<double> tiles(plan, x, y, kRows);
  in_blocks(tiles.threads(), [&](Index first, const View<double>& out, int worker) {
    const Array<double> space(out.rows, kRows);
    for (Index col = 0; col < y.size(); col += kRows) {
      const View<double> tile = space.col_range(0, std::min(kRows, y.size() - col));
      tiles.fill(tile, first, col, worker);
      routines<double>().product(out, tile, weights.rows_from(col).plain(), 1);
    }
  });
  return sums;
}

}  // namespace rbfkit::internal::fmm
