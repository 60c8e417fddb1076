#include "geometry/repeats.hpp"

#include "core/progress.hpp"
#include "geometry/kdtree.hpp"

namespace rbfkit::internal {

template <class T>
Repeats find_repeats(const View<T>& points, const Box<T>& box) {
  const double extent = box.diagonal() > 0 ? box.diagonal() : 1;
  std::vector<double> unit;
  unit.reserve(points.rows * points.cols);
  for (Index i = 0; i < points.rows; ++i) {
    for (Index k = 0; k < points.cols; ++k)
      unit.push_back(leading(points(i, k) - box.low[k]) / extent);
  }
  const KdTree tree(std::move(unit), points.cols);

  // The tree works in double, so it only proposes. The test is made in the working precision.
  const double tolerance = repeat_tolerance<T>();
  const double radius = tolerance + 4 * kEpsilon<double>;
  const auto coincide = [&](Index a, Index b) {
    double sum = 0;
    for (Index k = 0; k < points.cols; ++k) {
      const double difference = leading(points(a, k) - points(b, k)) / extent;
      sum += difference * difference;
    }
    return sum <= tolerance * tolerance;
  };

  Repeats repeats{{}, {0}};
  std::vector<bool> taken(points.rows);
  std::vector<Index> found;
  for (Index i = 0; i < points.rows; ++i) {
    if (i % 4096 == 4095) poll();
    if (taken[i]) continue;
    tree.within(i, radius, found);
    std::ranges::sort(found);
    for (const Index other : found) {
      if (taken[other] || !coincide(i, other)) continue;
      taken[other] = true;
      repeats.members.push_back(other);
    }
    repeats.starts.push_back(count(repeats.members));
  }

  std::vector<double> gaps(std::min<Index>(repeats.sites(), 33));
  for (Index i = 0; i < count(gaps); ++i) {
    const Index site = i * repeats.sites() / count(gaps);
    gaps[i] = tree.nearest_beyond(repeats.members[repeats.starts[site]], radius);
  }
  std::ranges::sort(gaps);
  repeats.spacing = extent * gaps[(gaps.size() - 1) / 2];
  return repeats;
}

#define RBFKIT_INSTANTIATE(T) template Repeats find_repeats(const View<T>&, const Box<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
