#include "geometry/symmetry/circles.hpp"

#include <utility>

namespace rbfkit::internal {
namespace {

Frame aligned_frame(Index dimension, Index axis) {
  auto frame = std::make_shared<Array<Wide>>(dimension, dimension);
  for (Index k = 0; k < dimension; ++k) frame->set((axis + 1 + k) % dimension, k, 1.0);
  return frame;
}

/// Returns whether the column had a length to divide by.
bool normalize(const View<Wide>& column) {
  const Wide square = column(0) * column(0) + column(1) * column(1) + column(2) * column(2);
  if (!(leading(square) > 1e-200)) return false;
  column.scale(Wide(1.0) / square_root(square));
  return true;
}

/// Rings of three or more points about the axis u have the covariance a I + b u u^T. Less a third
/// of its trace that is M = b (u u^T - I / 3), and 9 M^2 - b^2 I = 3 b^2 u u^T.
Frame oblique_frame(const Cloud& cloud) {
  const Array<Wide> spread(3, 3);
  routines<Wide>().inner_product(spread, cloud.offsets, cloud.offsets, 1);
  spread.scale(shifted(1, -exponent_of(spread.largest())));
  const Wide mean = (spread(0, 0) + spread(1, 1) + spread(2, 2)) / Wide(3.0);
  for (Index k = 0; k < 3; ++k) spread.set(k, k, spread(k, k) - mean);
  const Array<Wide> square(3, 3);
  routines<Wide>().inner_product(square, spread, spread, 1);
  const Wide rest = (square(0, 0) + square(1, 1) + square(2, 2)) / Wide(6.0);
  for (Index k = 0; k < 3; ++k) square.set(k, k, square(k, k) - rest);
  const auto [least, most] = std::ranges::minmax(std::initializer_list<Index>{0, 1, 2}, {},
                                                 [&](Index k) { return leading(square(k, k)); });

  const auto frame = std::make_shared<Array<Wide>>(3, 3);
  const Array<Wide>& e = *frame;
  e.column(2).assign(square.column(most));
  if (!normalize(e.column(2))) return nullptr;
  for (Index k = 0; k < 3; ++k) e.set(k, 0, -(e(k, 2) * e(least, 2)) + (k == least ? 1.0 : 0.0));
  if (!normalize(e.column(0))) return nullptr;
  for (Index k = 0; k < 3; ++k) {
    e.set(k, 1, e((k + 1) % 3, 2) * e((k + 2) % 3, 0) - e((k + 2) % 3, 2) * e((k + 1) % 3, 0));
  }
  return frame;
}

}  // namespace

std::vector<Frame> ring_frames(const Cloud& cloud) {
  if (cloud.dimension() == 2) return {aligned_frame(2, 1)};
  if (cloud.dimension() != 3) return {};
  std::vector<Frame> frames = {aligned_frame(3, 2), aligned_frame(3, 1), aligned_frame(3, 0)};
  if (Frame oblique = oblique_frame(cloud)) frames.push_back(std::move(oblique));
  return frames;
}

Circles::Circles(const Cloud& cloud, const Array<Wide>& frame, double gap)
    : local(cloud.size(), cloud.dimension()) {
  if (cloud.dimension() == 2) {
    local.assign(cloud.offsets);
  } else {
    routines<Wide>().product(local, cloud.offsets, frame.plain(), 1);
  }
  std::vector<std::pair<double, Index>> keyed;
  for (Index i = 0; i < cloud.size(); ++i) {
    if (radius(i) <= cloud.rounded) {
      on_axis.push_back(i);
    } else {
      keyed.emplace_back(radius(i), i);
    }
  }
  groups.add(keyed, gap);
  if (cloud.dimension() == 2) return;
  const Groups cylinders = std::exchange(groups, {});
  for (Index c = 0; c < cylinders.size(); ++c) {
    keyed.clear();
    for (const Index i : cylinders[c]) keyed.emplace_back(leading(height(i)), i);
    groups.add(keyed, gap);
  }
}

}  // namespace rbfkit::internal
