#include "geometry/ball_tree.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>

#include "core/scalar.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kBallsInLeaf = 6;

}  // namespace

BallTree::BallTree(const double* balls, Index count, Index dimension, Index stride)
    : balls_(balls), dimension_(dimension), stride_(stride), order_(count) {
  std::iota(order_.begin(), order_.end(), 0);
  const auto leaves = std::bit_ceil(static_cast<std::size_t>(ceil_div(count, kBallsInLeaf)));
  boxes_.resize(4 * leaves * dimension);
  build(1, 0, count);
}

void BallTree::build(Index node, Index begin, Index end) {
  double* box = &boxes_[2 * node * dimension_];
  Index widest = 0;
  double most = 0;
  for (Index k = 0; k < dimension_; ++k) {
    box[2 * k] = kInfinity;
    box[2 * k + 1] = -kInfinity;
    double first = kInfinity;
    double last = -kInfinity;
    for (Index i = begin; i < end; ++i) {
      const double* ball = balls_ + order_[i] * stride_;
      box[2 * k] = std::min(box[2 * k], ball[k] - ball[dimension_]);
      box[2 * k + 1] = std::max(box[2 * k + 1], ball[k] + ball[dimension_]);
      first = std::min(first, ball[k]);
      last = std::max(last, ball[k]);
    }
    if (last - first > most) std::tie(most, widest) = std::pair(last - first, k);
  }
  if (end - begin <= kBallsInLeaf) return;
  const Index middle = (begin + end) / 2;
  std::ranges::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end,
                           {}, [&](Index ball) { return balls_[ball * stride_ + widest]; });
  build(2 * node, begin, middle);
  build(2 * node + 1, middle, end);
}

void BallTree::search(Index node, Index begin, Index end, const double* at,
                      std::vector<Index>& found) const {
  const double* box = &boxes_[2 * node * dimension_];
  for (Index k = 0; k < dimension_; ++k) {
    if (at[k] < box[2 * k] || at[k] > box[2 * k + 1]) return;
  }
  if (end - begin > kBallsInLeaf) {
    search(2 * node, begin, (begin + end) / 2, at, found);
    search(2 * node + 1, (begin + end) / 2, end, at, found);
    return;
  }
  for (Index i = begin; i < end; ++i) {
    const double* ball = balls_ + order_[i] * stride_;
    double square = 0;
    for (Index k = 0; k < dimension_; ++k) square += (at[k] - ball[k]) * (at[k] - ball[k]);
    if (square < ball[dimension_] * ball[dimension_]) found.push_back(order_[i]);
  }
}

void BallTree::containing(const double* at, std::vector<Index>& found) const {
  search(1, 0, count(order_), at, found);
}

}  // namespace rbfkit::internal
