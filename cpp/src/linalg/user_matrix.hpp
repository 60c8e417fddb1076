/// A matrix that the caller passed to `rbfkit::linalg`: checked, and scaled into a safe range.
#pragma once

#include <optional>

#include "simd/array.hpp"

namespace rbfkit::internal {

/// An even shift that brings numbers near 2^exponent into the range that T can work in. It is the
/// least that will do, since scaling down can lose the smallest entries.
template <class T>
int safe_shift(int exponent) {
  constexpr int kLimit = kWords<T> == 1 ? 480 : 50;
  return (std::clamp(exponent, -kLimit, kLimit) - exponent) / 2 * 2;
}

template <class T>
class UserMatrix {
 public:
  /// Throws InputError if the matrix is empty, is not finite, or is not square when it must be.
  /// With `normalize` it is read with the largest entry near 1, and otherwise by `safe_shift`.
  UserMatrix(const Input& source, const char* name, bool square, bool normalize = false);

  [[nodiscard]] const Input& source() const { return source_; }
  /// The matrix is read times 2^shift. The shift is even.
  [[nodiscard]] int shift() const { return shift_; }
  /// About the largest entry as read.
  [[nodiscard]] double scale() const { return shifted(1, exponent_ + shift_); }
  [[nodiscard]] Array<T> read_all() const { return Array<T>::from(source_, shift_); }

  /// Whether the lower triangle stands for the matrix to within the rounding of T.
  [[nodiscard]] bool is_symmetric() const;
  /// Throws InputError unless it is symmetric to within the rounding that computing it might leave.
  void require_symmetric(std::string_view purpose) const;

 private:
  /// The first pair of entries (i, j) that differ by `tolerance` times sizes[i] sizes[j] or so.
  [[nodiscard]] std::optional<std::pair<Index, Index>> find_asymmetry(
      double tolerance, const std::vector<double>& sizes) const;
  void check_spread() const;

  Input source_;
  const char* name_;
  int exponent_ = 0;
  int shift_ = 0;
};

/// Writes a result times 2^shift. Throws SolveError if it overflows.
template <class T>
void write_result(const View<T>& result, const Output& out, Index col, int shift);

}  // namespace rbfkit::internal
