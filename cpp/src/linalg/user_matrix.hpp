/// A matrix that the caller passed to `rbfkit::linalg`: checked, and scaled into a safe range.
#pragma once

#include <optional>

#include "simd/array.hpp"

namespace rbfkit::internal {

template <class T>
class UserMatrix {
 public:
  /// Throws InputError if the matrix is empty, is not finite, or is not square when it must be.
  /// With `normalize`, or when its entries are extreme, it is read with the largest near 1.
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
  [[nodiscard]] std::optional<std::pair<Index, Index>> find_asymmetry(double tolerance,
                                                                      double floor) const;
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
