/// The quadratic programme of a few bounds, by the dual active-set method of Goldfarb and Idnani.
///
/// With S positive semidefinite, it finds the multipliers m of least m^T S m for which x = start +
/// S m lies between the sides. The worst row is pushed onto its side while the active ones stay on
/// theirs, and one whose multiplier reaches 0 on the way is released. The norm only grows, so it
/// cannot cycle. A Cholesky factor of the active columns is kept, and a step costs O(rows active).
#pragma once

#include <optional>

#include "simd/array.hpp"

namespace rbfkit::internal {

/// Which side a row is held on. Its multiplier has that sign.
enum class Hold : signed char { Upper = -1, None = 0, Lower = 1 };

inline double sign_of(Hold side) { return side == Hold::Lower ? 1 : side == Hold::Upper ? -1 : 0; }

struct Limits {
  double low;
  double high;
  double tolerance;  ///< by which a row that is not held may lie outside
};

template <class T>
class ActiveSet {
 public:
  /// A pivot below `floor` is taken for 0. `gram` is S, and must outlive it.
  ActiveSet(const View<T>& gram, Array<T> start, const std::vector<Limits>& intervals,
            double floor);

  Array<T> x;
  std::vector<Hold> sides;
  /// The first row that could not be moved, and then the active ones that hold it. Otherwise empty.
  std::vector<Index> conflict;

 private:
  /// Returns whether the row could be brought to `target`.
  bool push(Index row, Hold side, double target);
  /// What each multiplier of the active rows loses, for each unit that the row's gains.
  [[nodiscard]] std::vector<T> rates(Index row) const;
  void release(Index place);

  View<T> gram_;
  double floor_;
  std::vector<Index> active_;
  std::vector<T> sizes_;  ///< of their multipliers
  Array<T> factor_;       ///< a column for each, which is 0 in the rows of those before it
};

}  // namespace rbfkit::internal
