/// Reading the arguments of node sets and writing their coordinates.
///
/// Coordinates are computed in three words and rounded once. So one copy of the code serves every
/// precision, and numbers that are opposite in exact arithmetic stay so.
#pragma once

#include <rbfkit/detail/nodes.hpp>

#include "core/convert.hpp"

namespace rbfkit::internal::nodes {

using Wide = TripleWord;

inline Wide wide(Index number) { return static_cast<double>(number); }

/// Larger numbers are refused, and lengths below its inverse, so that squares keep all their words.
constexpr double kLargest = 1e100;

/// Throws InputError unless `number`, the argument called `name`, is at least `least`.
void require_at_least(Index number, Index least, std::string_view name);

/// Every entry, row by row. Throws InputError unless all are finite and in range.
std::vector<Wide> read_all(const Numbers& numbers, std::string_view name);
/// A positive number.
Wide read_length(const Real& length, std::string_view name);
/// A row or a column of `dimension` coordinates, or nothing for the origin.
std::vector<Wide> read_point(const Numbers& point, Index dimension, std::string_view name);
/// The largest exponent of a coordinate. Throws InputError unless there are at least `least`
/// points, all finite.
int check_points(const Input& points, Index least, std::string_view name);

/// a + b, or zero if they cancel but for the rounding in their last words.
inline Wide clean_sum(const Wide& a, const Wide& b) {
  const Wide sum = a + b;
  return magnitude(sum) < 0x1p-130 * magnitude(a) ? 0.0 : sum;
}

struct Interval {
  Wide low;
  Wide high;

  /// The image of t in [-1, 1].
  [[nodiscard]] Wide at(const Wide& t) const {
    return scale_words(clean_sum(low * (Wide(1.0) - t), high * (t + 1.0)), 0.5);
  }
};

/// An interval for each axis, from one pair (low, high), a row for each axis, or nothing.
std::vector<Interval> read_bounds(const Numbers& bounds, Index dimension, double default_low);

/// A result in the making.
class Table {
 public:
  /// Throws MemoryError unless there is room for it, the caller's copy, and `work` bytes more.
  Table(double rows, Index cols, Precision precision, double work = 0);

  /// Stores `value` times 2^shift. Different threads may set different entries.
  void set(Index row, Index col, const Wide& value, int shift = 0);
  /// Calls `compute(row)` for every row, on several threads. `cost` counts three-word products.
  void for_each_row(double cost, const std::function<void(Index)>& compute) const;

  [[nodiscard]] Numbers take() { return std::move(numbers_); }

 private:
  Precision precision_;
  Numbers numbers_;
};

/// What `turn` costs, for `Table::for_each_row`.
constexpr double kTurnCost = 40;

}  // namespace rbfkit::internal::nodes
