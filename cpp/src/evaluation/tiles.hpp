/// Tiles of a kernel matrix. Assembly and evaluation in every precision are built on these.
#pragma once

#include <optional>

#include "evaluation/plan.hpp"

namespace rbfkit::internal {

/// The work space of one thread.
template <class T>
class Tiles {
 public:
  /// For tiles of up to `rows` x `cols`. The plan must outlive it.
  Tiles(const Plan<T>& plan, Index rows, Index cols);

  /// Starts on the tile between the points x and y. The rows of x must be followed by padding, as
  /// those of an Array are. `row` and `col` say where their per-point coefficients start.
  void prepare(const View<T>& x, const View<T>& y, Index row, Index col);

  /// Valid until the next call.
  View<T> output(Index which);

  /// The first column at which row i of the outputs is unbounded, if there is one.
  [[nodiscard]] std::optional<Index> unbounded(Index i) const;

 private:
  using Coefficients = const Array<T>*;
  /// Slot `index` of the work space, as a padded and contiguous tile.
  [[nodiscard]] View<T> slot(Index index) const;

  const Plan<T>& plan_;
  std::map<int, Index> radial_slots_;
  std::map<int, Index> axis_slots_;
  std::map<Coefficients, Index> left_slots_;
  std::map<Coefficients, Index> right_slots_;
  Array<T> space_;
  std::vector<simd::Block> factors_;
  Index rows_ = 0;
  Index cols_ = 0;
};

/// Tiles for each thread of a parallel loop, made when the thread first asks.
template <class T>
class TilePool {
 public:
  TilePool(const Plan<T>& plan, int threads, Index rows, Index cols)
      : plan_(plan), rows_(rows), cols_(cols), tiles_(threads) {}

  Tiles<T>& operator[](int worker) {
    std::optional<Tiles<T>>& tiles = tiles_[worker];
    return tiles ? *tiles : tiles.emplace(plan_, rows_, cols_);
  }

 private:
  const Plan<T>& plan_;
  Index rows_;
  Index cols_;
  std::vector<std::optional<Tiles<T>>> tiles_;
};

}  // namespace rbfkit::internal
