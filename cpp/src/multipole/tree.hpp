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
  int children = 0;  ///< that are not empty
  Rows sources;
  Rows targets;

  [[nodiscard]] bool is_leaf() const { return children == 0; }
};

/// Points in the order of the cells.
struct Sorted {
  Array<double> points;
  std::vector<Index> rows;  ///< that they were given in
};

class Tree {
 public:
  /// Without `targets`, they are the sources. A leaf is to have about `leaf` points of each kind,
  /// as a geometric mean.
  Tree(const View<double>& sources, const View<double>* targets, double leaf);

  [[nodiscard]] Index dimension() const { return sources_.points.cols; }
  /// Level by level, from the root.
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  [[nodiscard]] int levels() const { return cells_.back().level + 1; }
  /// Half the side of a cell.
  [[nodiscard]] double half(int level) const { return halves_[level]; }

  [[nodiscard]] const Sorted& sources() const { return sources_; }
  [[nodiscard]] const Sorted& targets() const { return shared_ ? sources_ : targets_; }
  [[nodiscard]] bool targets_are_sources() const { return shared_; }

 private:
  void place_root(double leaf);
  void split_level(Index first, const std::array<double, 2>& most);

  bool shared_;
  Sorted sources_;
  Sorted targets_;
  std::vector<Cell> cells_;
  std::vector<double> halves_;
};

}  // namespace rbfkit::internal::multipole
