#include "geometry/kdtree.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/scalar.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kLeafSize = 16;

struct Ball {
  double squared_radius;
  std::vector<Index>& found;

  [[nodiscard]] bool wants(double square) const { return square <= squared_radius; }
  void add(Index index, double /*square*/) { found.push_back(index); }
};

/// The best so far, kept in order. Up to some hundreds, that is quicker than a heap.
struct Closest {
  Neighbor* best;
  Index room;
  Index size = 0;
  double worst = kInfinity;

  [[nodiscard]] bool wants(double square) const { return square < worst || size < room; }
  void add(Index index, double square) {
    Index place = size < room ? size++ : room - 1;
    for (; place > 0 && best[place - 1].squared_distance > square; --place) {
      best[place] = best[place - 1];
    }
    best[place] = {index, square};
    if (size == room) worst = best[room - 1].squared_distance;
  }
};

}  // namespace

KdTree::KdTree(std::vector<double> coordinates, Index dimension)
    : coordinates_(std::move(coordinates)),
      dimension_(dimension),
      order_(count(coordinates_) / dimension),
      positions_(order_.size()) {
  const auto leaves = std::bit_ceil(static_cast<std::size_t>(ceil_div(count(order_), kLeafSize)));
  boxes_.resize(4 * leaves * dimension_);
  std::iota(order_.begin(), order_.end(), 0);
  build({1, 0, count(order_)});
  std::vector<double> ordered;
  grow_polling(ordered, coordinates_.size());
  for (Index i = 0; i < count(order_); ++i) {
    poll_at(i);
    positions_[order_[i]] = i;
    std::copy_n(&coordinates_[order_[i] * dimension_], dimension_, &ordered[i * dimension_]);
  }
  coordinates_ = std::move(ordered);
}

void KdTree::build(Node node) {
  if (node.end - node.begin > 10000) poll();
  const auto at = [&](Index point, Index axis) { return coordinates_[point * dimension_ + axis]; };
  double* const low = &boxes_[2 * node.number * dimension_];
  double* const high = low + dimension_;
  Index widest = 0;
  for (Index axis = 0; axis < dimension_; ++axis) {
    double least = kInfinity;
    double most = -kInfinity;
    for (Index i = node.begin; i < node.end; ++i) {
      least = std::min(least, at(order_[i], axis));
      most = std::max(most, at(order_[i], axis));
    }
    low[axis] = least;
    high[axis] = most;
    if (most - least > high[widest] - low[widest]) widest = axis;
  }
  if (node.end - node.begin <= kLeafSize) return;
  const Index middle = (node.begin + node.end) / 2;
  std::nth_element(order_.begin() + node.begin, order_.begin() + middle, order_.begin() + node.end,
                   [&](Index a, Index b) { return at(a, widest) < at(b, widest); });
  const Node children[] = {{2 * node.number, node.begin, middle},
                           {2 * node.number + 1, middle, node.end}};
  if (node.number == 1 && node.end > 10000) {
    parallel_for(2, threads_for(1e3 * static_cast<double>(node.end)),
                 [&](Index side, int) { build(children[side]); });
    return;
  }
  for (const Node& child : children) build(child);
}

/// D is the dimension, or 0 to read it at run time.
template <int D, class Collector>
void KdTree::descend(Node node, const double* at, Collector& collector) const {
  const Index dimension = D > 0 ? D : dimension_;
  if (node.end - node.begin <= kLeafSize) {
    for (Index i = node.begin; i < node.end; ++i) {
      double square = 0;
      for (Index axis = 0; axis < dimension; ++axis) {
        const double difference = coordinates_[i * dimension + axis] - at[axis];
        square += difference * difference;
      }
      if (collector.wants(square)) collector.add(order_[i], square);
    }
    return;
  }
  const Index middle = (node.begin + node.end) / 2;
  const Node children[] = {{2 * node.number, node.begin, middle},
                           {2 * node.number + 1, middle, node.end}};
  double squares[] = {0, 0};
  for (int side = 0; side < 2; ++side) {
    const double* const low = &boxes_[2 * children[side].number * dimension];
    for (Index axis = 0; axis < dimension; ++axis) {
      const double gap = std::min(std::max(at[axis], low[axis]), low[dimension + axis]) - at[axis];
      squares[side] += gap * gap;
    }
  }
  const int first = squares[1] < squares[0] ? 1 : 0;
  if (collector.wants(squares[first])) descend<D>(children[first], at, collector);
  if (collector.wants(squares[1 - first])) descend<D>(children[1 - first], at, collector);
}

template <class Collector>
void KdTree::search(const double* at, Collector& collector) const {
  const Node root = {1, 0, count(order_)};
  if (dimension_ == 2) {
    descend<2>(root, at, collector);
  } else if (dimension_ == 3) {
    descend<3>(root, at, collector);
  } else {
    descend<0>(root, at, collector);
  }
}

template <class Collector>
void KdTree::sift(Node node, const double* at, const Sieve& sieve, Collector& collector) const {
  if (node.end - node.begin <= kLeafSize * sieve.stride) {
    for (Index i = round_up(node.begin, sieve.stride); i < node.end; i += sieve.stride) {
      double square = 0;
      for (Index axis = 0; axis < dimension_; ++axis) {
        const double difference = coordinates_[i * dimension_ + axis] - at[axis];
        square += difference * difference;
      }
      if (collector.wants(square) && square > sieve.beyond && (!sieve.admits || sieve.admits(i)))
        collector.add(order_[i], square);
    }
    return;
  }
  const Index middle = (node.begin + node.end) / 2;
  const Node children[] = {{2 * node.number, node.begin, middle},
                           {2 * node.number + 1, middle, node.end}};
  double nearest[] = {0, 0};
  double farthest[] = {0, 0};
  for (int side = 0; side < 2; ++side) {
    const double* const low = &boxes_[2 * children[side].number * dimension_];
    for (Index axis = 0; axis < dimension_; ++axis) {
      const double below = low[axis] - at[axis];
      const double above = at[axis] - low[dimension_ + axis];
      const double gap = std::max({below, above, 0.0});
      nearest[side] += gap * gap;
      farthest[side] += std::max(below * below, above * above);
    }
  }
  const int first = nearest[1] < nearest[0] ? 1 : 0;
  for (const int side : {first, 1 - first}) {
    if (collector.wants(nearest[side]) && farthest[side] > sieve.beyond)
      sift(children[side], at, sieve, collector);
  }
}

void KdTree::within(Index from, double radius, std::vector<Index>& found) const {
  within(&coordinates_[positions_[from] * dimension_], radius, found);
}

void KdTree::within(const double* at, double radius, std::vector<Index>& found) const {
  Ball ball{radius * radius, found};
  search(at, ball);
}

template <int D>
Index KdTree::gather_in(const double* at, double squared_radius, Index room, Index* found,
                        double* squares) const {
  const Index dimension = D > 0 ? D : dimension_;
  Node stack[64];
  stack[0] = {1, 0, count(order_)};
  Index size = 0;
  // Each point and subtree is written down, and then kept or not, which leaves few branches.
  for (int depth = 1; depth > 0;) {
    const Node node = stack[--depth];
    if (node.end - node.begin > kLeafSize) {
      const Index middle = (node.begin + node.end) / 2;
      const auto push = [&](Node child) {
        const double* const low = &boxes_[2 * child.number * dimension];
        double square = 0;
        for (Index axis = 0; axis < dimension; ++axis) {
          const double gap =
              std::min(std::max(at[axis], low[axis]), low[dimension + axis]) - at[axis];
          square += gap * gap;
        }
        stack[depth] = child;
        depth += square <= squared_radius ? 1 : 0;
      };
      push({2 * node.number + 1, middle, node.end});
      push({2 * node.number, node.begin, middle});
      continue;
    }
    if (size + kLeafSize > room) return -1;
    for (Index i = node.begin; i < node.end; ++i) {
      double square = 0;
      for (Index axis = 0; axis < dimension; ++axis) {
        const double difference = coordinates_[i * dimension + axis] - at[axis];
        square += difference * difference;
      }
      found[size] = order_[i];
      squares[size] = square;
      size += square <= squared_radius ? 1 : 0;
    }
  }
  return size;
}

Index KdTree::gather(const double* at, double squared_radius, Index room, Index* found,
                     double* squares) const {
  if (dimension_ == 2) return gather_in<2>(at, squared_radius, room, found, squares);
  if (dimension_ == 3) return gather_in<3>(at, squared_radius, room, found, squares);
  return gather_in<0>(at, squared_radius, room, found, squares);
}

Neighbor KdTree::nearest(const double* at) const {
  Neighbor best{};
  Closest closest{&best, 1};
  search(at, closest);
  return best;
}

void KdTree::nearest(const double* at, Index k, std::vector<Neighbor>& found) const {
  found.resize(std::min(k, count(order_)));
  Closest closest{found.data(), count(found)};
  if (!found.empty()) search(at, closest);
}

void KdTree::nearest(const double* at, Index k, const Sieve& sieve,
                     std::vector<Neighbor>& found) const {
  found.resize(k);
  Closest closest{found.data(), k};
  if (k > 0) sift({1, 0, count(order_)}, at, sieve, closest);
  found.resize(closest.size);
}

}  // namespace rbfkit::internal
