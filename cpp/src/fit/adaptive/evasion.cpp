#include "fit/adaptive/evasion.hpp"

#include "core/rows.hpp"
#include "fit/adaptive/rows.hpp"
#include "geometry/point_tree.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kMostBoundsProbed = 1000;

/// Half way between two rows, against the mean of the sides of two bounds.
struct Probe {
  Index rows[2];
  Index bounds[2];
};

std::vector<Probe> probes_of(const Conditions& conditions, const Pieces& pieces,
                             const std::vector<Bound>& bounds) {
  std::vector<Index> active = first_indices(count(bounds));
  std::erase_if(active, [&](Index b) { return bounds[b].side == Hold::None; });
  if (active.empty()) return {};
  std::vector<Index> rows(bounds.size());
  std::ranges::transform(bounds, rows.begin(), &Bound::row);
  const PointTree of_bounds(Array<double>::gather(pieces.points, rows));
  const PointTree of_data(Array<double>::gather(pieces.points, pieces.equations));
  std::vector<Probe> probes;
  std::vector<Neighbor> near;
  for (Index a = 0; a < count(active); a += ceil_div(count(active), kMostBoundsProbed)) {
    const Index b = active[a];
    const auto is_alike = [&](Index place) {
      return block_of(conditions, rows[of_bounds.order()[place]]) == block_of(conditions, rows[b]);
    };
    of_bounds.nearest(of_bounds[b], 1, {1, 0, is_alike}, near);
    if (near.empty()) continue;
    const Neighbor next = near[0];
    const Neighbor datum = of_data.nearest(of_bounds[b]);
    of_data.nearest(of_data[datum.index], 1, {1, 0}, near);
    if (near.empty() || near[0].squared_distance < 4 * next.squared_distance) continue;
    probes.push_back({{rows[b], rows[next.index]}, {b, next.index}});
    const Index row = pieces.equations[datum.index];
    if (datum.squared_distance < next.squared_distance / 2) probes.push_back({{row, row}, {b, b}});
  }
  return probes;
}

}  // namespace

Evasion find_evasion(const Fit& fit, const Pieces& pieces, const std::vector<Bound>& bounds,
                     const Numbers& fitted, double range) {
  const std::vector<Probe> probes = probes_of(fit.data.conditions, pieces, bounds);
  if (probes.empty()) return {};
  const Input points = fit.data.points.input();
  Numbers x(count(probes), points.cols, points.storage);
  std::vector<Index> owners(probes.size());
  for (Index p = 0; p < count(probes); ++p) {
    const auto [from, to] = probes[p].rows;
    for (Index k = 0; k < points.cols; ++k) {
      write(x.output(), p, k,
            scale_words(read<TripleWord>(points, from, k) + read<TripleWord>(points, to, k), 0.5));
    }
    owners[p] = bounds[probes[p].bounds[0]].row;
  }
  Numbers found(count(probes), 1, Storage::Double);
  evaluate_rows(*fit.evaluator, x.input(), operators_of_rows(fit.data.conditions.operators, owners),
                first_indices(count(probes)), found.output());
  Evasion worst;
  for (Index p = 0; p < count(probes); ++p) {
    const Hold side = bounds[probes[p].bounds[0]].side;
    double gap = 0;
    for (const Index b : probes[p].bounds) {
      gap += (read<double>(fitted.input(), b, 0) - read<double>(found.input(), p, 0)) / range +
             (side == Hold::Lower ? bounds[b].low : bounds[b].high);
    }
    const double excess = sign_of(side) * gap / 2 / pieces.units[owners[p]];
    if (excess > worst.excess) worst = {owners[p], excess};
  }
  return worst;
}

}  // namespace rbfkit::internal
