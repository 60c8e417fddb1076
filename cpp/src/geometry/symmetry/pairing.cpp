#include "geometry/symmetry/pairing.hpp"

#include "core/progress.hpp"

namespace rbfkit::internal {

double length_of(const std::vector<Wide>& vector) {
  double square = 0;
  for (const Wide& entry : vector) square += leading(entry) * leading(entry);
  return std::sqrt(square);
}

std::vector<Proposal> aligned_mirrors(Index dimension) {
  std::vector<Proposal> proposals = {{{std::vector<double>(dimension, -1)}}};
  for (Index axis = 0; dimension > 1 && axis < dimension; ++axis) {
    proposals.push_back({{std::vector<double>(dimension, 1)}});
    proposals.back().mirror.signs[axis] = -1;
  }
  return proposals;
}

std::vector<Proposal> mirrors_between(const Cloud& cloud, Index first, Index second) {
  const Index dimension = cloud.dimension();
  std::vector<Proposal> proposals;
  std::vector<double> signs(dimension);
  bool aligned = true;
  for (Index k = 0; k < dimension; ++k) {
    signs[k] = std::abs(cloud.at(first, k) - cloud.at(second, k)) <= cloud.window ? 1 : -1;
    aligned &= std::abs(signs[k] * cloud.at(first, k) - cloud.at(second, k)) <= cloud.window;
  }
  if (aligned) proposals.push_back({{signs}});
  const auto flips = static_cast<Index>(std::ranges::count(signs, -1));
  // The plane between them, and the line through their middle.
  for (const double sign : {1.0, -1.0}) {
    if (aligned && flips == (sign > 0 ? 1 : dimension - 1)) continue;
    if (dimension < (sign > 0 ? 2 : 3)) continue;
    std::vector<Wide> normal(dimension);
    Wide square = 0.0;
    for (Index k = 0; k < dimension; ++k) {
      normal[k] = cloud.offsets(first, k) - cloud.offsets(second, k) * sign;
      square = square + normal[k] * normal[k];
    }
    const Wide length = square_root(square);
    if (leading(length) <= 1e-4 * cloud.radius) continue;
    for (Wide& entry : normal) entry = entry / length;
    proposals.push_back(
        {{std::vector<double>(dimension, sign), normal}, 1 + 2 * cloud.radius / leading(length)});
  }
  return proposals;
}

std::vector<Wide> mismatch(const Cloud& cloud, const Mirror& mirror, Index point, Index other) {
  Wide along = 0.0;
  for (Index k = 0; k < count(mirror.normal); ++k) {
    along = along + mirror.normal[k] * cloud.offsets(point, k);
  }
  std::vector<Wide> difference(cloud.dimension());
  for (Index k = 0; k < cloud.dimension(); ++k) {
    Wide image = cloud.offsets(point, k);
    if (!mirror.normal.empty()) image = image - scale_words(along * mirror.normal[k], 2.0);
    difference[k] = scale_words(image, mirror.signs[k]) - cloud.offsets(other, k);
  }
  return difference;
}

Pairer::Pairer(const Cloud& cloud) : cloud_(cloud), projections_(cloud.size()) {
  // The slope is irrational so that a grid does not project onto itself.
  for (Index k = 0; k < cloud.dimension(); ++k) {
    line_.push_back(std::sin(static_cast<double>(k) + 1) / std::sqrt(cloud.dimension()));
    for (Index i = 0; i < cloud.size(); ++i) {
      projections_[i] = {projections_[i].first + line_[k] * cloud.at(i, k), i};
    }
  }
  std::ranges::sort(projections_);
}

Index Pairer::image(const Proposal& proposal, Index point,
                    const std::vector<Index>& partners) const {
  const Mirror& mirror = proposal.mirror;
  double along = 0;
  for (Index k = 0; k < count(mirror.normal); ++k) {
    along += 2 * leading(mirror.normal[k]) * cloud_.at(point, k);
  }
  const auto coordinate = [&](Index k) {
    const double back = mirror.normal.empty() ? 0 : along * leading(mirror.normal[k]);
    return mirror.signs[k] * (cloud_.at(point, k) - back);
  };
  const auto distance_to = [&](Index other) {
    double square = 0;
    for (Index k = 0; k < count(line_); ++k)
      square += std::pow(coordinate(k) - cloud_.at(other, k), 2);
    return std::sqrt(square);
  };
  const double window = cloud_.window * proposal.slack;
  if (distance_to(point) <= window) return point;
  double projection = 0;
  for (Index k = 0; k < count(line_); ++k) projection += line_[k] * coordinate(k);
  Index best = kNone;
  double least = window;
  for (auto entry = std::ranges::lower_bound(projections_, std::pair(projection - window, kNone));
       entry != projections_.end() && entry->first <= projection + window; ++entry) {
    if (!partners.empty() && partners[entry->second] != kNone) continue;
    // Of repeated points this takes the last, which keeps a reversed order whole.
    if (const double distance = distance_to(entry->second); distance <= least) {
      least = distance;
      best = entry->second;
    }
  }
  return best;
}

std::vector<Index> Pairer::pair_up(const Proposal& proposal, bool give_up) const {
  constexpr Index kProbes = 8;
  for (Index probe = 0; give_up && probe < kProbes; ++probe) {
    if (image(proposal, (2 * probe + 1) * cloud_.size() / (2 * kProbes)) == kNone) return {};
  }
  poll();
  std::vector<Index> partners(cloud_.size(), kNone);
  for (Index i = 0; i < cloud_.size(); ++i) {
    if (partners[i] != kNone) continue;
    const Index other = image(proposal, i, partners);
    if (other == kNone && give_up) return {};
    if (other == kNone) continue;
    partners[i] = other;
    partners[other] = i;
  }
  return partners;
}

}  // namespace rbfkit::internal
