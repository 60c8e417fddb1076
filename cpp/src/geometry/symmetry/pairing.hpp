/// The steps of finding a mirror, shared by the search and by the explanation of its failure.
#pragma once

#include "geometry/symmetry/symmetry.hpp"

namespace rbfkit::internal {

/// A mirror to try. One that comes from a pair of points has their rounding in its direction,
/// which misplaces other points by up to `slack` times as much.
struct Proposal {
  Mirror mirror;
  double slack = 1;
};

/// Through the centre, and then along each axis.
std::vector<Proposal> aligned_mirrors(Index dimension);
/// Those that would exchange two points.
std::vector<Proposal> mirrors_between(const Cloud& cloud, Index first, Index second);

/// The image of a point less the point `other`.
std::vector<Wide> mismatch(const Cloud& cloud, const Mirror& mirror, Index point, Index other);
double length_of(const std::vector<Wide>& vector);

/// Looks up the images of points, among their projections on one line.
class Pairer {
 public:
  static constexpr Index kNone = -1;

  explicit Pairer(const Cloud& cloud);

  /// Each point's partner, or kNone. With `give_up`, nothing at all as soon as one has none.
  [[nodiscard]] std::vector<Index> pair_up(const Proposal& proposal, bool give_up) const;

 private:
  /// The point nearest the image, if one is near enough and not yet in `partners`.
  [[nodiscard]] Index image(const Proposal& proposal, Index point,
                            const std::vector<Index>& partners = {}) const;

  const Cloud& cloud_;
  std::vector<double> line_;
  std::vector<std::pair<double, Index>> projections_;
};

}  // namespace rbfkit::internal
