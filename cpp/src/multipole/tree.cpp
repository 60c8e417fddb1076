#include "multipole/tree.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "geometry/affine.hpp"

namespace rbfkit::internal::multipole {
namespace {

using Corners = std::array<Rows, 1 << kMaxDimension>;

/// A stable counting sort by corner.
Corners sort_by_corner(Sorted& sorted, Rows rows, const Cell& cell) {
  const View<double> points = rows.of(sorted.points);
  std::vector<Index> places(rows.size);
  for (Index k = 0; k < points.cols; ++k) {
    for (Index i = 0; i < rows.size; ++i) places[i] |= Index{points(i, k) >= cell.centre[k]} << k;
  }
  Corners corners{};
  for (const Index corner : places) ++corners[corner].size;
  std::array<Index, corners.size()> next{};
  for (Index c = 0, first = 0; c < count(corners); first += corners[c++].size) {
    next[c] = first;
    corners[c].first = rows.first + first;
  }
  for (Index& place : places) place = next[place]++;
  const auto permute = [&]<class Entry>(Entry* entries) {
    if (rows.size > 50'000) poll();
    const std::vector<Entry> before(entries, entries + rows.size);
    for (Index i = 0; i < rows.size; ++i) entries[places[i]] = before[i];
  };
  for (Index k = 0; k < points.cols; ++k) permute(points.column(k).data);
  permute(sorted.rows.data() + rows.first);
  return corners;
}

/// The side of a cube that would hold `share` of the box, which may be flat or thin.
double side_holding(std::vector<double> extents, double share) {
  std::ranges::sort(extents, std::greater{});
  double side = extents[0] * share;
  for (Index k = 1; k < count(extents) && extents[k] > side; ++k) {
    share *= extents[k] / extents[0];
    side = extents[0] * std::pow(share, 1 / static_cast<double>(k + 1));
  }
  return side;
}

}  // namespace

/// The cubes of one level, numbered so that those within any larger cube are consecutive. One
/// counting sort by these does the work of all the levels above.
class Tree::Buckets {
 public:
  Buckets(const Cell& root, double half, Index dimension, int depth)
      : depth_(depth),
        dimension_(dimension),
        side_(std::ldexp(2 * half, -depth)),
        spread_(std::size_t{1} << depth) {
    for (Index k = 0; k < dimension; ++k) low_[k] = root.centre[k] - half;
    for (Index i = 1; i < count(spread_); ++i) spread_[i] = spread_[i / 2] << dimension | (i & 1);
  }

  [[nodiscard]] int depth() const { return depth_; }

  /// Returns where each bucket starts, and then the end.
  std::vector<Index> sort(const View<double>& points, Sorted& sorted) const {
    constexpr Index kShare = 32'768;
    const auto in_parts = [&](const auto& visit) {
      parallel_for(ceil_div(points.rows, kShare),
                   threads_for(50 * static_cast<double>(points.rows)), [&](Index task, int) {
                     visit(task * kShare, std::min(points.rows, (task + 1) * kShare));
                   });
    };
    std::vector<int> buckets(points.rows);
    in_parts([&](Index first, Index end) {
      for (Index k = 0; k < dimension_; ++k) {
        for (Index i = first; i < end; ++i) buckets[i] |= part_of(points(i, k), k);
      }
    });
    std::vector<Index> starts((std::size_t{1} << depth_ * dimension_) + 1);
    for (const int bucket : buckets) ++starts[bucket + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    sorted = {Array<double>(points.rows, points.cols), std::vector<Index>(points.rows)};
    std::vector<Index> next = starts;
    for (Index i = 0; i < points.rows; ++i) sorted.rows[next[buckets[i]]++] = i;
    in_parts([&](Index first, Index end) {
      for (Index k = 0; k < dimension_; ++k) {
        for (Index i = first; i < end; ++i) sorted.points.set(i, k, points(sorted.rows[i], k));
      }
    });
    return starts;
  }

  /// For a cell above the buckets.
  [[nodiscard]] Corners corners_of(const Cell& cell, const std::vector<Index>& starts) const {
    const Index each = Index{1} << (depth_ - cell.level - 1) * dimension_;
    Index first = 0;
    for (Index k = 0; k < dimension_; ++k) first |= part_of(cell.centre[k], k);
    first -= first % (each << dimension_);
    Corners corners{};
    for (Index c = 0; c < 1 << dimension_; ++c, first += each)
      corners[c] = {starts[first], starts[first + each] - starts[first]};
    return corners;
  }

  std::vector<Index> source_starts;
  std::vector<Index> target_starts;

 private:
  /// The quotient may round across a face, but the faces themselves are exact.
  [[nodiscard]] int part_of(double x, Index axis) const {
    auto step = static_cast<Index>((x - low_[axis]) * inverse_);
    const double face = low_[axis] + static_cast<double>(step) * side_;
    step += Index{x >= face + side_} - Index{x < face};
    return static_cast<int>(spread_[std::clamp<Index>(step, 0, count(spread_) - 1)] << axis);
  }

  int depth_;
  Index dimension_;
  double side_;
  double inverse_ = 1 / side_;
  std::array<double, kMaxDimension> low_{};
  std::vector<Index> spread_;  ///< the bits of each step, `dimension_` places apart
};

Tree::Tree(const View<double>& sources, const Targets& targets, double leaf)
    : shared_(targets.points == nullptr), anywhere_(targets.anywhere), dimension_(sources.cols) {
  const View<double> others = shared_ ? sources : *targets.points;
  place_root(sources, others, leaf);
  // A cell at the limit has as many times `leaf` as its children have less.
  const double limit = leaf * std::sqrt(1 << dimension());
  const double ratio =
      std::sqrt(static_cast<double>(sources.rows) / static_cast<double>(others.rows));
  const std::array<double, 2> most = {std::max(limit * ratio, leaf), std::max(limit / ratio, leaf)};
  double reach = half(0);
  for (const double coordinate : cells_[0].centre)
    reach = std::max(reach, std::abs(coordinate) + half(0));
  // Below this, the centres of cells would have to be rounded.
  const double least = 1024 * kEpsilon<double> * reach;
  const double leaves = std::sqrt(static_cast<double>(sources.rows * others.rows)) / leaf;
  const double depth =
      std::min(std::min(std::log2(leaves) + 3, 18.0) / static_cast<double>(dimension_),
               std::log2(half(0) / least));
  Buckets buckets(cells_[0], half(0), dimension_, static_cast<int>(std::max(depth, 0.0)));
  buckets.source_starts = buckets.sort(sources, sources_);
  if (!shared_) buckets.target_starts = buckets.sort(others, targets_);
  for (Index first = 0; first < count(cells_) && halves_.back() > least;) {
    const Index next = count(cells_);
    halves_.push_back(halves_.back() / 2);
    split_level(first, most, buckets);
    first = next;
  }
  if (!anywhere_) return;
  diagonal_ = 2 * half(0) * std::sqrt(dimension());
  for (Cell& cell : cells_)
    cell.targets = {0, std::max(cell.sources.size, static_cast<Index>(leaf))};
}

Index Tree::leaf_at(const View<double>& points, Index row) const {
  for (Index k = 0; k < dimension(); ++k) {
    if (!(std::abs(points(row, k) - cells_[0].centre[k]) <= half(0))) return -1;
  }
  Index c = 0;
  while (!cells_[c].is_leaf()) {
    const Cell& cell = cells_[c];
    int corner = 0;
    for (Index k = 0; k < dimension(); ++k) corner |= int{points(row, k) >= cell.centre[k]} << k;
    for (c = cell.first_child; cells_[c].corner != corner;) {
      if (++c == cell.first_child + cell.children) return -1;
    }
  }
  return c;
}

bool Tree::has_source_at(const View<double>& points, Index row) const {
  const Index leaf = leaf_at(points, row);
  if (leaf < 0) return false;
  const View<double> near = cells_[leaf].sources.of(sources_.points);
  for (Index j = 0; j < near.rows; ++j) {
    Index k = 0;
    while (k < near.cols && near(j, k) == points(row, k)) ++k;
    if (k == near.cols) return true;
  }
  return false;
}

/// The points go in the root's low corner, so that a thin set is not cut along its length. The root
/// is enlarged until evenly spread points would fill whole leaves of the size wanted.
void Tree::place_root(const View<double>& sources, const View<double>& targets, double leaf) {
  Box<double> box(sources);
  if (!shared_) box.include(targets);
  diagonal_ = box.diagonal();
  std::vector<double> extents(dimension());
  double reach = 0;
  for (Index k = 0; k < dimension(); ++k) {
    extents[k] = box.extent(k);
    reach = std::max(reach, box.reach(k));
  }
  const double extent = std::max({std::ranges::max(extents), 1e-9 * reach, 1e-100});
  const double points =
      std::sqrt(static_cast<double>(sources.rows) * static_cast<double>(targets.rows));
  const double across =
      std::clamp(std::round(extent / side_holding(extents, leaf / points)), 1.0, points);
  const double side = extent / across * std::exp2(std::ceil(std::log2(across)));
  const double unit = std::ldexp(1.0, exponent_of(side) - 7);
  halves_ = {(std::ceil(side / unit) + 1) * unit / 2};
  Cell root;
  root.sources.size = sources.rows;
  root.targets.size = targets.rows;
  for (Index k = 0; k < dimension(); ++k)
    root.centre[k] = std::floor(box.low[k] / unit) * unit + half(0);
  cells_ = {root};
}

/// Splits the cells from `first` on that have more sources or targets than `most`.
void Tree::split_level(Index first, const std::array<double, 2>& most, const Buckets& buckets) {
  std::vector<Index> crowded;
  Index points = 0;
  for (Index c = first; c < count(cells_); ++c) {
    const Cell& cell = cells_[c];
    if (static_cast<double>(cell.sources.size) <= most[0] &&
        static_cast<double>(cell.targets.size) <= most[1])
      continue;
    crowded.push_back(c);
    points += cell.sources.size + cell.targets.size;
  }
  std::vector<Corners> sources(crowded.size());
  std::vector<Corners> targets(crowded.size());
  const bool sorted = cells_[first].level < buckets.depth();
  parallel_for(count(crowded), sorted ? 1 : threads_for(100 * static_cast<double>(points)),
               [&](Index i, int) {
                 const Cell& cell = cells_[crowded[i]];
                 sources[i] = sorted ? buckets.corners_of(cell, buckets.source_starts)
                                     : sort_by_corner(sources_, cell.sources, cell);
                 targets[i] = shared_  ? sources[i]
                              : sorted ? buckets.corners_of(cell, buckets.target_starts)
                                       : sort_by_corner(targets_, cell.targets, cell);
               });
  for (Index i = 0; i < count(crowded); ++i) {
    const Index parent = crowded[i];
    cells_[parent].first_child = count(cells_);
    for (int corner = 0; corner < 1 << dimension(); ++corner) {
      Cell child{.centre = cells_[parent].centre,
                 .level = cells_[parent].level + 1,
                 .corner = corner,
                 .parent = parent,
                 .sources = sources[i][corner],
                 .targets = targets[i][corner]};
      if (child.sources.size + child.targets.size == 0 && !anywhere_) continue;
      for (Index k = 0; k < dimension(); ++k)
        child.centre[k] += ((corner >> k & 1) != 0 ? 1 : -1) * half(child.level);
      ++cells_[parent].children;
      cells_.push_back(child);
    }
  }
}

}  // namespace rbfkit::internal::multipole
