#include "solvers/fmm/ordering.hpp"

#include <bit>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "geometry/affine.hpp"
#include "geometry/point_tree.hpp"

namespace rbfkit::internal::fmm {
namespace {

constexpr Index kLeafPoints = 24;

/// The ratio of the squared distances of one level and the next. On 100,000 points in 3-D, 3, 6 and
/// 16 took 1, 3 and 8 more steps.
constexpr double kLevelRatio = 2;

inline double square_between(const std::array<double, 3>& a, const std::array<double, 3>& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) +
         (a[2] - b[2]) * (a[2] - b[2]);
}

}  // namespace

Ordering::Ordering(const View<double>& points, const std::vector<Index>& seeds,
                   const std::vector<char>& late)
    : entries_(points.rows),
      bounds_(2 * std::bit_ceil(static_cast<std::size_t>(ceil_div(points.rows, kLeafPoints)))) {
  const Box<double> box(points);
  diagonal_ = box.diagonal() * box.diagonal();
  std::vector<Index> axes = first_indices(points.cols);
  if (points.cols > 3)
    std::ranges::stable_sort(axes, std::greater{}, [&](Index k) { return box.extent(k); });
  const Index inner = std::min<Index>(points.cols, 3);
  for (Index i = 0; i < points.rows; ++i) {
    for (Index k = 0; k < inner; ++k) entries_[i].at[k] = points(i, axes[k]);
    entries_[i].row = i;
  }
  const Node root{1, 0, points.rows};
  std::vector<Node> subtrees;
  build(root, 3, &subtrees);
  parallel_for(count(subtrees), threads_for(1000 * static_cast<double>(points.rows)),
               [&](Index i, int) { build(subtrees[i], 0, nullptr); });
  if (points.cols > inner) beyond_ = Array<double>(points.cols - inner, points.rows);
  beyond_.for_each_entry(
      [&](Index k, Index i) { beyond_.set(k, i, points(entries_[i].row, axes[inner + k])); });
  assign_ranks(seeds, late,
               points.cols > inner ? PointTree(Array<double>::gather(points, rows())).order()
                                   : first_indices(size()));
  record_ranks(root);
}

std::vector<Index> Ordering::rows() const {
  std::vector<Index> rows(entries_.size());
  std::ranges::transform(entries_, rows.begin(), &Entry::row);
  return rows;
}

/// With `put_off`, the subtrees `depth` below go there instead.
void Ordering::build(Node node, int depth, std::vector<Node>* put_off) {
  if (put_off != nullptr && depth == 0) return put_off->push_back(node);
  Bounds box{entries_[node.begin].at, entries_[node.begin].at, -1};
  for (Index i = node.begin; i < node.end; ++i) {
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      box.low[k] = std::min(box.low[k], entries_[i].at[k]);
      box.high[k] = std::max(box.high[k], entries_[i].at[k]);
    }
  }
  bounds_[node.number] = box;
  if (node.end - node.begin <= kLeafPoints) return;
  if (node.end - node.begin > 50'000) poll();
  int axis = 0;
  for (int k = 1; k < 3; ++k) {
    if (box.high[k] - box.low[k] > box.high[axis] - box.low[axis]) axis = k;
  }
  const Index middle = node.begin + (node.end - node.begin) / 2;
  std::nth_element(entries_.begin() + node.begin, entries_.begin() + middle,
                   entries_.begin() + node.end,
                   [axis](const Entry& a, const Entry& b) { return a.at[axis] < b.at[axis]; });
  build({2 * node.number, node.begin, middle}, depth - 1, put_off);
  build({2 * node.number + 1, middle, node.end}, depth - 1, put_off);
}

template <class Visit>
void Ordering::for_each_leaf(const Place& at, double square, Index rank, const Visit& visit) const {
  Node stack[64];
  stack[0] = {1, 0, count(entries_)};
  for (int depth = 1; depth > 0;) {
    const Node node = stack[--depth];
    if (node.end - node.begin <= kLeafPoints) {
      visit(node.begin, node.end);
      continue;
    }
    const auto push = [&](Node child) {
      const Bounds& box = bounds_[child.number];
      Place nearest;
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k) nearest[k] = std::min(std::max(at[k], box.low[k]), box.high[k]);
      stack[depth] = child;
      depth += int{square_between(at, nearest) <= square} & int{box.least_rank < rank};
    };
    const Index middle = node.begin + (node.end - node.begin) / 2;
    push({2 * node.number + 1, middle, node.end});
    push({2 * node.number, node.begin, middle});
  }
}

inline double Ordering::whole_square(double square, Index point, Index other, double limit) const {
  // The padding of a column is 0.
  for (Index first = 0; first < beyond_.rows && square <= limit; first += 4) {
    double parts[4];
#pragma GCC unroll 4
    for (Index k = 0; k < 4; ++k) {
      const double step = beyond_(first + k, point) - beyond_(first + k, other);
      parts[k] = step * step;
    }
    square += (parts[0] + parts[2]) + (parts[1] + parts[3]);
  }
  return square;
}

void Ordering::assign_ranks(const std::vector<Index>& seeds, const std::vector<char>& late,
                            const std::vector<Index>& sweep) {
  // The square of each point's distance from those ranked, where that is below the level's.
  std::vector<double> gaps(entries_.size(), kInfinity);
  double square = diagonal_;
  ranked_.reserve(entries_.size());
  const auto take = [&](Index point) {
    entries_[point].rank = count(ranked_);
    ranked_.push_back(point);
    const Place at = entries_[point].at;
    for_each_leaf(at, square, 0, [&](Index begin, Index end) {
      for (Index i = begin; beyond_.rows == 0 && i < end; ++i)
        gaps[i] = std::min(gaps[i], square_between(at, entries_[i].at));
      for (Index i = begin; beyond_.rows > 0 && i < end; ++i) {
        const double part = square_between(at, entries_[i].at);
        gaps[i] = std::min(gaps[i], whole_square(part, point, i, gaps[i]));
      }
    });
    gaps[point] = -1;
    // The first points reach all the others.
    if (ranked_.size() % 1024 == 0 || ranked_.size() < 1024) poll();
  };
  for (const Index seed : seeds)
    take(std::ranges::find(entries_, seed, &Entry::row) - entries_.begin());
  for (const bool last : {false, true}) {
    std::vector<Index> waiting = sweep;
    std::erase_if(waiting, [&](Index point) {
      return gaps[point] < 0 || (!last && !late.empty() && late[entries_[point].row] != 0);
    });
    for (square = diagonal_; !waiting.empty();) {
      const Index farthest = std::ranges::max(waiting, {}, [&](Index one) { return gaps[one]; });
      square = std::min(square / kLevelRatio, gaps[farthest]);
      std::erase_if(waiting, [&](Index point) {
        if (gaps[point] >= square) take(point);
        return gaps[point] < 0;
      });
    }
  }
}

Index Ordering::record_ranks(Node node) {
  Index& least = bounds_[node.number].least_rank;
  if (node.end - node.begin <= kLeafPoints) {
    least = entries_[node.begin].rank;
    for (Index i = node.begin; i < node.end; ++i) least = std::min(least, entries_[i].rank);
    return least;
  }
  const Index middle = node.begin + (node.end - node.begin) / 2;
  return least = std::min(record_ranks({2 * node.number, node.begin, middle}),
                          record_ranks({2 * node.number + 1, middle, node.end}));
}

void Ordering::predecessors(Index point, Index k, Search& search) const {
  const Entry own = entries_[point];
  std::vector<Found>& found = search.found;
  double square = search.square > 0 ? search.square : 1e-12 * diagonal_;
  Index size = 0;
  while (size < k) {
    size = 0;
    for_each_leaf(own.at, square, own.rank, [&](Index begin, Index end) {
      if (count(found) < size + kLeafPoints) found.resize(2 * (size + kLeafPoints));
      Found* next = found.data() + size;
      const double limit = square;
      // Each point is written down, and then kept or not, which leaves no branch.
      for (Index i = begin; i < end; ++i) {
        const double own_square = square_between(own.at, entries_[i].at);
        *next = {own_square, i};
        next += int{own_square <= limit} & int{entries_[i].rank < own.rank};
      }
      size = next - found.data();
      if (size < 8 * k) return;
      // The radius was far too large, as on entering a cluster.
      std::ranges::nth_element(found.begin(), found.begin() + k - 1, found.begin() + size, {},
                               &Found::square);
      square = found[k - 1].square;
      size = k;
    });
    square = std::max(square * (2 * size < k ? 4 : 1.7), 1e-300);
  }
  std::ranges::nth_element(found.begin(), found.begin() + k - 1, found.begin() + size, {},
                           &Found::square);
  search.square = 1.35 * found[k - 1].square;
}

}  // namespace rbfkit::internal::fmm
