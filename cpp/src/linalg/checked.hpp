/// What full and structured matrices share: scaling the caller's columns, and judging a result.
#pragma once

#include <functional>
#include <rbfkit/options.hpp>

#include "simd/array.hpp"

namespace rbfkit::internal {

/// Columns that the caller passed, each scaled into a safe range.
template <class T>
struct ScaledColumns {
  /// Throws InputError, calling them `name`, if an entry is not finite.
  ScaledColumns(const Input& given, const char* name);

  /// Writes what a linear map made of them, times 2^shift.
  void write(const View<T>& result, const Output& out, int shift) const;

  Array<T> values;
  std::vector<int> shifts;
};

/// A square matrix, held times 2^shift.
template <class T>
struct Solvable {
  Index size;
  double scale;  ///< about its largest entry
  int shift;
  /// Replaces b by the solution, and describes the factorisation in the report.
  std::function<void(const View<T>& b)> solve;
  /// y -= A x
  std::function<void(const View<T>& y, const View<T>& x)> subtract;
};

/// Adds the residual and any warning to the report. Returns whether the solution is reliable.
template <class T>
bool solve_and_check(const Solvable<T>& a, const Input& b, const Output& out, Report& report);

/// Writes the ratio of the largest magnitude in `spectrum` to the least.
template <class T>
Warnings write_condition(const std::vector<T>& spectrum, const Output& out);

}  // namespace rbfkit::internal
