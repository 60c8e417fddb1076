/// Separation and fill distance of given points.
///
/// The k-d tree works in double, so it only proposes. Every pair that rounding could make the
/// extreme one is measured again in three words.
#include <numeric>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "geometry/kdtree.hpp"
#include "geometry/nodes/exact.hpp"

namespace rbfkit::detail::nodes {
namespace {

using namespace internal;
using namespace internal::nodes;

/// Points, scaled by 2^shift to be at most about 1.
struct Cloud {
  Input points;
  int shift;

  Wide operator()(Index row, Index axis) const { return read<Wide>(points, row, axis, shift); }
};

Wide distance(const Cloud& a, Index i, const Cloud& b, Index j) {
  double largest = 0;
  for (Index k = 0; k < a.points.cols; ++k) {
    largest = std::max(largest, magnitude(a(i, k) - b(j, k)));
  }
  const int exponent = std::max(exponent_of(largest), -1000);
  Wide square = 0.0;
  for (Index k = 0; k < a.points.cols; ++k) {
    const Wide difference = scale_words(a(i, k) - b(j, k), shifted(1, -exponent));
    square = square + difference * difference;
  }
  return scale_words(square_root(square), shifted(1, exponent));
}

std::vector<Index> all_rows(const Input& points) {
  std::vector<Index> rows(points.rows);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

/// The `rows` of `cloud` in double, measured from row `origin` of `frame`.
std::vector<double> rounded(const Cloud& cloud, const std::vector<Index>& rows, const Cloud& frame,
                            Index origin) {
  std::vector<double> coordinates;
  coordinates.reserve(rows.size() * cloud.points.cols);
  for (const Index row : rows) {
    for (Index k = 0; k < cloud.points.cols; ++k) {
      coordinates.push_back(leading(cloud(row, k) - frame(origin, k)));
    }
  }
  return coordinates;
}

double extent_of(const std::vector<double>& coordinates) {
  return std::abs(std::ranges::max(coordinates, {}, magnitude<double>));
}

/// A bound on the rounding error of a distance between points with coordinates up to 1.
double slack(Index dim) { return 8 * kEpsilon<double> * static_cast<double>(dim); }

/// The distance from each query to its `k`-th nearest point.
std::vector<double> gaps_to(const KdTree& tree, const std::vector<double>& queries, Index dim,
                            Index k, const std::vector<Index>& order) {
  constexpr Index kBlock = 1024;
  std::vector<double> gaps(order.size());
  const int threads = threads_for(1e3 * static_cast<double>(queries.size()));
  parallel_for(ceil_div(count(gaps), kBlock), threads, [&](Index task, int /*worker*/) {
    std::vector<Neighbor> found;
    for (Index i = task * kBlock; i < std::min(count(gaps), (task + 1) * kBlock); ++i) {
      tree.nearest(&queries[order[i] * dim], k, found);
      gaps[order[i]] = std::sqrt(found.back().squared_distance);
    }
  });
  return gaps;
}

Wide least_distance(const Cloud& cloud, const std::vector<Index>& rows) {
  const Index dim = cloud.points.cols;
  std::vector<double> coordinates = rounded(cloud, rows, cloud, rows[0]);
  const double extent = extent_of(coordinates);
  if (extent == 0) return 0.0;
  for (double& x : coordinates) x /= extent;
  const KdTree tree(coordinates, dim);
  const std::vector<double> gaps = gaps_to(tree, coordinates, dim, 2, tree.order());
  const double reach = std::ranges::min(gaps) + slack(dim);

  Wide least = distance(cloud, rows[0], cloud, rows[1]);
  const auto offer = [&](const Wide& length) { least = less(length, least) ? length : least; };
  std::vector<bool> done(rows.size());
  std::vector<Index> found;
  for (Index i = 0; i < count(rows) && leading(least) > 0; ++i) {
    if (i % 1024 == 0) poll();
    if (done[i] || gaps[i] > reach) continue;
    found.clear();
    tree.within(i, reach, found);
    if (count(found) > 32 && reach < 4 * slack(dim)) {
      // A cluster that double cannot resolve from here is searched again, from inside.
      for (const Index j : found) done[j] = true;
      found.clear();
      tree.within(i, 3 * reach, found);
      for (Index& j : found) j = rows[j];
      offer(least_distance(cloud, found));
      continue;
    }
    for (const Index j : found) {
      if (j > i) offer(distance(cloud, rows[i], cloud, rows[j]));
    }
  }
  return least;
}

}  // namespace

Numbers separation(const Input& points, Precision precision) {
  const Cloud cloud{points, -check_points(points, 2, "points")};
  Table table(1, 1, precision);
  table.set(0, 0, least_distance(cloud, all_rows(points)), -cloud.shift - 1);
  return table.take();
}

Numbers fill_distance(const Input& points, const Input& samples, Precision precision) {
  const int shift =
      -std::ranges::max({check_points(points, 1, "points"), check_points(samples, 1, "domain")});
  const Index dim = points.cols;
  if (samples.cols != dim) {
    throw InputError(text("points has ", plural(dim, "coordinate"),
                          " for each point, but domain has ", samples.cols,
                          ". Give points that sample the domain, one to a row."));
  }
  Table table(1, 1, precision);
  const Cloud nodes{points, shift};
  const Cloud probes{samples, shift};
  const std::vector<Index> rows = all_rows(samples);
  std::vector<double> coordinates = rounded(nodes, all_rows(points), nodes, 0);
  std::vector<double> queries = rounded(probes, rows, nodes, 0);
  const double extent = std::max(extent_of(coordinates), extent_of(queries));
  if (extent == 0) return table.take();
  for (double& x : coordinates) x /= extent;
  for (double& x : queries) x /= extent;
  const KdTree tree(std::move(coordinates), dim);
  const std::vector<double> gaps = gaps_to(tree, queries, dim, 1, rows);
  const double floor = std::ranges::max(gaps) - slack(dim);

  Wide largest = 0.0;
  std::vector<Index> found;
  for (const Index i : rows) {
    if (i % 1024 == 0) poll();
    if (gaps[i] < floor) continue;
    found.clear();
    tree.within(&queries[i * dim], gaps[i] + slack(dim), found);
    Wide least = distance(probes, i, nodes, found[0]);
    for (Index j = 1; j < count(found) && less(largest, least); ++j) {
      const Wide length = distance(probes, i, nodes, found[j]);
      if (less(length, least)) least = length;
    }
    if (less(largest, least)) largest = least;
  }
  table.set(0, 0, largest, -shift);
  return table.take();
}

}  // namespace rbfkit::detail::nodes
