/// Counting the rows that have some fault, for a message that names the first.
#pragma once

#include "core/text.hpp"

namespace rbfkit::internal {

struct Tally {
  Index rows = 0;
  Index first = 0;

  /// In any order.
  void add(const Tally& other) {
    if (other.rows > 0 && (rows == 0 || other.first < first)) first = other.first;
    rows += other.rows;
  }
  void add(Index row) { add({1, row}); }

  /// " (and 2 more rows)", or nothing.
  [[nodiscard]] std::string others() const {
    return rows > 1 ? text(" (and ", plural(rows - 1, "more row"), ")") : "";
  }
  /// "x[17] (and 2 more rows)".
  [[nodiscard]] std::string in(std::string_view array) const {
    return text(array, "[", first, "]", others());
  }
};

}  // namespace rbfkit::internal
