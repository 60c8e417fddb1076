#include "stencils/neighbors.hpp"

#include <algorithm>
#include <bit>

#include "core/scalar.hpp"
#include "simd/routines.hpp"

namespace rbfkit::internal::stencils {
namespace {

/// A power of two. Beyond so many candidates, ranking is slower than the tree's own search.
constexpr Index kMostRanked = 512;
/// How much a squared radius grows from one query or attempt to the next.
constexpr double kMargin = 1.4;
constexpr int kAttempts = 3;

}  // namespace

NeighborSearch::NeighborSearch(const KdTree& tree, Index size)
    : tree_(tree),
      size_(size),
      found_(std::min(4 * size + 32, kMostRanked)),
      keys_(found_.size() + simd::kLanes),
      ranks_(keys_.size()) {}

bool NeighborSearch::find_nearby(const double* at, Index* nearest) {
  Index candidates = 0;
  for (int attempt = 0; attempt < kAttempts && candidates >= 0 && candidates < size_; ++attempt) {
    squared_radius_ *= kMargin;
    candidates = tree_.gather(at, squared_radius_, count(found_), found_.data(), keys_.data());
  }
  if (candidates < size_) return false;

  // Its position, in the last bits of each distance, breaks ties.
  for (Index i = 0; i < candidates; ++i) {
    keys_[i] = std::bit_cast<double>((std::bit_cast<Index>(keys_[i]) & -kMostRanked) | i);
  }
  const auto rank = simd::target().rank;
  rank(keys_.data(), candidates, ranks_.data());
  double farthest = 0;
  for (Index i = 0, kept = 0; i < candidates; ++i) {
    farthest = ranks_[i] == size_ - 1 ? keys_[i] : farthest;
    keys_[kept] = static_cast<double>(found_[i]);
    kept += ranks_[i] < size_ ? 1 : 0;
  }
  squared_radius_ = farthest;
  rank(keys_.data(), size_, ranks_.data());
  for (Index i = 0; i < size_; ++i) nearest[ranks_[i]] = static_cast<Index>(keys_[i]);
  return true;
}

void NeighborSearch::find(const double* at, Index* nearest) {
  if (squared_radius_ > 0 && 2 * size_ <= kMostRanked && find_nearby(at, nearest)) return;
  tree_.nearest(at, size_, sorted_);
  squared_radius_ = sorted_.back().squared_distance;
  for (Index i = 0; i < size_; ++i) nearest[i] = sorted_[i].index;
  std::sort(nearest, nearest + size_);
}

}  // namespace rbfkit::internal::stencils
