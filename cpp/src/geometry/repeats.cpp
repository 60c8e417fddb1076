#include "geometry/repeats.hpp"

#include "core/progress.hpp"
#include "geometry/bulk.hpp"
#include "geometry/kdtree.hpp"

namespace rbfkit::internal {
namespace {

/// The points that may be within `radius` of another, in ascending order.
///
/// Close points have close projections on any line, so one sort clears nearly all of them. The
/// slope is irrational so that a grid does not project onto itself.
std::vector<Index> find_suspects(const View<double>& points, double radius) {
  std::vector<std::pair<double, Index>> projections(points.rows);
  double slack = 0;
  for (Index k = 0; k < points.cols; ++k) {
    const double weight = 1 / std::sqrt(static_cast<double>(k) + 0.7390851332151607);
    slack += weight * (radius + kEpsilon<double> * static_cast<double>(points.cols));
    for (Index i = 0; i < points.rows; ++i)
      projections[i] = {projections[i].first + weight * points(i, k), i};
  }
  sort_polling(projections);
  const auto close = [&](Index i) {
    return i > 0 && i < points.rows && projections[i].first - projections[i - 1].first <= slack;
  };
  std::vector<Index> suspects;
  for (Index i = 0; i < points.rows; ++i) {
    if (close(i) || close(i + 1)) suspects.push_back(projections[i].second);
  }
  std::ranges::sort(suspects);
  return suspects;
}

KdTree tree_of(const View<double>& points, const std::vector<Index>& rows) {
  std::vector<double> coordinates;
  for (const Index row : rows) {
    for (Index k = 0; k < points.cols; ++k) coordinates.push_back(points(row, k));
  }
  return {std::move(coordinates), points.cols};
}

double median_spacing(const Array<double>& points, const Repeats& repeats, double radius) {
  std::vector<double> gaps(std::min<Index>(repeats.sites(), repeats.sites() < 200 ? 15 : 65),
                           kInfinity);
  const Array<double> squares(round_up(points.rows, simd::kLanes), 1);
  for (Index g = 0; g < count(gaps); ++g) {
    if (points.rows > 100'000) poll();
    const Index from = repeats.first_row(g * repeats.sites() / count(gaps));
    routines<double>().squared_distances(squares, points, points.rows_from(from), words_of(1.0));
    double least = kInfinity;
    for (Index i = 0; i < points.rows; ++i) {
      if (squares(i) < least && squares(i) > radius * radius) least = squares(i);
    }
    gaps[g] = least;
  }
  std::ranges::sort(gaps);
  return std::sqrt(gaps[(gaps.size() - 1) / 2]);
}

}  // namespace

template <class T>
Repeats find_repeats(const View<T>& points, const Box<T>& box) {
  const double extent = box.diagonal() > 0 ? box.diagonal() : 1;
  const Array<double> unit(points.rows, points.cols);
  unit.for_each_entry(
      [&](Index i, Index k) { unit.set(i, k, leading(points(i, k) - box.low[k]) / extent); });

  // The search works in double, so it only proposes. The test is made in the working precision.
  const double tolerance =
      repeat_tolerance<T>() * (far_rows(unit).empty() ? 1 : bulk_of(unit).diagonal());
  const double radius = tolerance + 4 * kEpsilon<double>;
  const auto coincide = [&](Index a, Index b) {
    double sum = 0;
    for (Index k = 0; k < points.cols; ++k) {
      const double difference = leading(points(a, k) - points(b, k)) / extent;
      sum += difference * difference;
    }
    return sum <= tolerance * tolerance;
  };
  const std::vector<Index> suspects = find_suspects(unit, radius);
  const KdTree tree = tree_of(unit, suspects);

  Repeats repeats{{}, {0}};
  std::vector<bool> taken(points.rows);
  std::vector<Index> found;
  for (Index i = 0, seen = 0; i < points.rows; ++i) {
    if (i % 4096 == 4095) poll();
    const bool suspect = seen < count(suspects) && suspects[seen] == i;
    seen += suspect ? 1 : 0;
    if (taken[i]) continue;
    repeats.members.push_back(i);
    found.clear();
    if (suspect) tree.within(seen - 1, radius, found);
    std::ranges::sort(found);
    for (const Index position : found) {
      const Index other = suspects[position];
      if (other <= i || taken[other] || !coincide(i, other)) continue;
      taken[other] = true;
      repeats.members.push_back(other);
    }
    repeats.starts.push_back(count(repeats.members));
  }
  repeats.spacing = extent * median_spacing(unit, repeats, radius);
  return repeats;
}

#define RBFKIT_INSTANTIATE(T) template Repeats find_repeats(const View<T>&, const Box<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
