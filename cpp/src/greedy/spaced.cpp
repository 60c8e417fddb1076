#include "greedy/spaced.hpp"

#include <bit>

#include "core/progress.hpp"
#include "core/rows.hpp"

namespace rbfkit::internal {
namespace {

/// A row for each cell of a grid, which is known only by a hash of its coordinates.
class CellTable {
 public:
  using Key = std::uint64_t;

  /// The hash of a cell, from that of its earlier axes and its place along the next.
  static Key extend(Key key, double place) {
    const auto whole = static_cast<std::int64_t>(std::clamp(place, -1e18, 1e18));
    key = (key ^ static_cast<Key>(whole)) * 0x9e3779b97f4a7c15;
    return key ^ key >> 29;
  }

  /// -1 if it has none.
  [[nodiscard]] Index find(Key key) const { return slots_[place_of(key)].row; }

  void set(Key key, Index row) {
    Slot& slot = slots_[place_of(key)];
    used_ += slot.row < 0 ? 1 : 0;
    slot = {key, row};
    if (2 * used_ <= slots_.size()) return;
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(4 * slots_.size()))) {
      if (old.row >= 0) slots_[place_of(old.key)] = old;
    }
  }

  [[nodiscard]] std::vector<Index> rows() const {
    std::vector<Index> all;
    for (const Slot& slot : slots_) {
      if (slot.row >= 0) all.push_back(slot.row);
    }
    return all;
  }

 private:
  struct Slot {
    Key key = 0;
    Index row = -1;
  };

  [[nodiscard]] std::size_t place_of(Key key) const {
    std::size_t place = key * 0xbf58476d1ce4e5b9 >> (64 - std::countr_zero(slots_.size()));
    while (slots_[place].row >= 0 && slots_[place].key != key)
      place = (place + 1) & (slots_.size() - 1);
    return place;
  }

  std::vector<Slot> slots_ = std::vector<Slot>(256);
  std::size_t used_ = 0;
};

/// Of the listed rows, the one with the largest score in each cell whose diagonal is `distance`.
std::vector<Index> best_of_cells(const View<double>& points, std::span<const double> scores,
                                 const std::vector<Index>& rows, double distance) {
  const double per_cell = std::sqrt(static_cast<double>(points.cols)) / distance;
  CellTable cells;
  for (const Index i : rows) {
    poll_at(i);
    CellTable::Key key = 1;
    for (Index k = 0; k < points.cols; ++k) {
      // The conversion rounds toward 0, which would make one cell of the two around the first row.
      const double place = (points(i, k) - points(rows[0], k)) * per_cell;
      key = CellTable::extend(key, place < 0 ? place - 1 : place);
    }
    if (const Index best = cells.find(key); best < 0 || scores[i] > scores[best]) cells.set(key, i);
  }
  return cells.rows();
}

/// The rows that have been taken, in cells of twice the distance on the three widest axes. A row's
/// neighbours are then in the two nearest cells along each of those.
class Taken {
 public:
  Taken(const View<double>& points, const std::vector<Index>& candidates, double distance)
      : points_(points), distance_(distance), axes_(first_indices(points.cols)) {
    std::vector<double> extents(points.cols);
    for (Index k = 0; k < points.cols; ++k) {
      const auto [low, high] =
          std::ranges::minmax(candidates, {}, [&](Index i) { return points(i, k); });
      lows_.push_back(points(low, k));
      extents[k] = points(high, k) - lows_[k];
    }
    std::ranges::stable_sort(axes_, std::greater{}, [&](Index k) { return extents[k]; });
    axes_.resize(std::min<Index>(points.cols, 3));
  }

  /// Takes the row, unless it is too near one that has been.
  void offer(Index row) {
    for (Index corner = 0; corner < Index{1} << count(axes_); ++corner) {
      for (Index t = cells_.find(key_of(row, corner)); t >= 0; t = next_[t]) {
        double square = 0;
        for (Index k = 0; k < points_.cols; ++k)
          square += std::pow((points_(row, k) - points_(rows[t], k)) / distance_, 2);
        if (square < 1) return;
      }
    }
    next_.push_back(cells_.find(key_of(row, 0)));
    cells_.set(key_of(row, 0), count(rows));
    rows.push_back(row);
  }

  std::vector<Index> rows;

 private:
  /// Of the row's cell, moved to the nearer next one along each axis whose bit is set in `corner`.
  [[nodiscard]] CellTable::Key key_of(Index row, Index corner) const {
    CellTable::Key key = 1;
    for (Index a = 0; a < count(axes_); ++a) {
      const double place = 1 + (points_(row, axes_[a]) - lows_[axes_[a]]) / (2 * distance_);
      const double step = place - std::floor(place) < 0.5 ? -1 : 1;
      key = CellTable::extend(key, place + ((corner >> a & 1) != 0 ? step : 0));
    }
    return key;
  }

  View<double> points_;
  double distance_;
  std::vector<Index> axes_;
  std::vector<double> lows_;
  CellTable cells_;
  std::vector<Index> next_;  ///< for each that is taken, the one before it in its cell
};

}  // namespace

std::vector<Index> spaced_peaks(const View<double>& points, std::span<const double> scores,
                                double threshold, Index most, double distance) {
  std::vector<Index> rows;
  for (Index i = 0; i < points.rows; ++i) {
    if (scores[i] > threshold) rows.push_back(i);
  }
  if (rows.empty()) return rows;
  const bool spaced = distance > 1e-300;
  if (spaced) rows = best_of_cells(points, scores, rows, distance);
  Taken taken(points, rows, distance);
  // A heap, since the batch may be full long before they are all looked at.
  const auto lower = [&](Index a, Index b) {
    return scores[a] < scores[b] || (scores[a] == scores[b] && a > b);
  };
  std::ranges::make_heap(rows, lower);
  for (; !rows.empty() && count(taken.rows) < most; rows.pop_back()) {
    poll_at(count(rows));
    std::ranges::pop_heap(rows, lower);
    spaced ? taken.offer(rows.back()) : taken.rows.push_back(rows.back());
  }
  return std::move(taken.rows);
}

}  // namespace rbfkit::internal
