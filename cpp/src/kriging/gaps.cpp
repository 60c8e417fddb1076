#include "kriging/gaps.hpp"

#include "core/quantile.hpp"
#include "core/random.hpp"

namespace rbfkit::internal::kriging {
namespace {

/// In an even scatter of any dimension, one place in 300 is further from the data than a typical
/// point is from so many others.
constexpr Index kEvenNeighbors = 6;
/// A gap beyond this part of the typical chord is outside the data, rather than between them.
constexpr double kWidestGap = 0.15;

}  // namespace

std::vector<double> gap_radii(const Neighbors& neighbors, Index dimension, Index places,
                              const std::function<void(const View<double>&)>& onto_surface) {
  const PointTree& tree = neighbors.tree();
  const std::vector<Index> ends = neighbors.spread(500);
  std::vector<double> reaches;
  std::vector<Neighbor> found;
  for (const Index point : ends) {
    tree.nearest(tree[point], kEvenNeighbors + 1, found);
    reaches.push_back(found.back().squared_distance);
  }
  const double even = quantile_of(reaches);

  Random random(1);
  const auto any_end = [&] {
    return tree[ends[static_cast<Index>(random() * static_cast<double>(ends.size()))]];
  };
  const Array<double> spots(places, dimension);
  std::vector<double> chords(places);
  for (Index i = 0; i < places; ++i) {
    const double* const from = any_end();
    const double* const to = any_end();
    const double share = random();
    for (Index k = 0; k < dimension; ++k) {
      spots.set(i, k, std::lerp(from[k], to[k], share));
      chords[i] += std::pow(to[k] - from[k], 2);
    }
  }
  onto_surface(spots);
  const double widest = kWidestGap * kWidestGap * quantile_of(chords);
  const std::vector<double> rows = PointTree::by_rows(spots);
  std::vector<double> radii(places);
  for (Index i = 0; i < places; ++i) {
    const double square = tree.nearest(&rows[i * dimension]).squared_distance;
    radii[i] = square > even ? std::sqrt(std::min(square, std::max(widest, even))) : 0;
  }
  return radii;
}

}  // namespace rbfkit::internal::kriging
