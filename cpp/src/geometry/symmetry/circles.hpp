/// The steps of finding rings, shared by the search and by the explanation of its failure.
#pragma once

#include <numbers>

#include "core/circle.hpp"
#include "geometry/symmetry/symmetry.hpp"

namespace rbfkit::internal {

constexpr double kTurn = 2 * std::numbers::pi;

using Frame = std::shared_ptr<const Array<Wide>>;

/// The frames that rings might have: about each axis, and about the one that the spread suggests.
std::vector<Frame> ring_frames(const Cloud& cloud);

/// The points that share a radius and a height in some frame.
struct Circles {
  Circles(const Cloud& cloud, const Array<Wide>& frame, double gap);

  [[nodiscard]] Complex<Wide> in_plane(Index point) const {
    return {local(point, 0), local(point, 1)};
  }
  [[nodiscard]] Wide height(Index point) const { return local.cols > 2 ? local(point, 2) : 0.0; }
  [[nodiscard]] double radius(Index point) const {
    return std::sqrt(std::pow(leading(local(point, 0)), 2) + std::pow(leading(local(point, 1)), 2));
  }
  [[nodiscard]] double angle(Index point) const {
    return std::atan2(leading(local(point, 1)), leading(local(point, 0)));
  }

  Array<Wide> local;  ///< the coordinates in the frame
  Groups groups;
  std::vector<Index> on_axis;
};

}  // namespace rbfkit::internal
