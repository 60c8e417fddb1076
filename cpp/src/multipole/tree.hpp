/// A tree of cubes over sources and targets, each halved along every axis while it holds too many.
#pragma once

#include <array>

#include "simd/array.hpp"

namespace rbfkit::internal::multipole {

constexpr Index kMaxDimension = 3;

/// Some consecutive rows of the sorted points.
struct Rows {
  Index first = 0;
  Index size = 0;

  [[nodiscard]] View<double> of(const View<double>& all) const {
    return all.row_range(first, size);
  }
};

struct Cell {
  /// Exact, so that the offset between two cells is a whole number of sides.
  std::array<double, kMaxDimension> centre{};
  int level = 0;
  int corner = 0;  ///< bit k is set in the upper half of the parent along axis k
  Index parent = -1;
  Index first_child = 0;
  int children = 0;  ///< that are not left out
  Rows sources;
  Rows targets;

  [[nodiscard]] bool is_leaf() const { return children == 0; }
};

/// Points in the order of the cells.
struct Sorted {
  Array<double> points;
  std::vector<Index> rows;  ///< that they were given in
};

/// Where a sum is wanted: at some points, at the sources themselves, or anywhere.
struct Targets {
  const View<double>* points = nullptr;  ///< null for the other two
  /// Then no cell is left out for being empty. Each has a nominal number of targets, but no rows.
  bool anywhere = false;

  [[nodiscard]] bool are_sources() const { return points == nullptr && !anywhere; }
};

class Tree {
 public:
  /// A leaf is to have about `leaf` points of each kind, as a geometric mean.
  Tree(const View<double>& sources, const Targets& targets, double leaf);

  [[nodiscard]] Index dimension() const { return dimension_; }
  /// Level by level, from the root.
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  [[nodiscard]] int levels() const { return cells_.back().level + 1; }
  /// Half the side of a cell.
  [[nodiscard]] double half(int level) const { return halves_[level]; }

  [[nodiscard]] const Sorted& sources() const { return sources_; }
  [[nodiscard]] const Sorted& targets() const { return shared_ ? sources_ : targets_; }
  [[nodiscard]] bool targets_are_sources() const { return shared_ && !anywhere_; }
  /// Of the box around all the points that the sum may be asked about.
  [[nodiscard]] double diagonal() const { return diagonal_; }

  /// The leaf that holds a row of `points`, or -1 if none does.
  [[nodiscard]] Index leaf_at(const View<double>& points, Index row) const;
  /// Whether a source is at that very point.
  [[nodiscard]] bool has_source_at(const View<double>& points, Index row) const;

 private:
  class Buckets;

  void place_root(const View<double>& sources, const View<double>& targets, double leaf);
  void split_level(Index first, const std::array<double, 2>& most, const Buckets& buckets);

  bool shared_;
  bool anywhere_;
  Index dimension_;
  double diagonal_ = 0;
  Sorted sources_;
  Sorted targets_;
  std::vector<Cell> cells_;
  std::vector<double> halves_;
};

}  // namespace rbfkit::internal::multipole
