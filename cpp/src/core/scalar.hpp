/// The three working types, and what generic code may ask of them.
#pragma once

#include <cmath>
#include <limits>
#include <rbfkit/errors.hpp>
#include <string>
#include <vector>

#include "core/multiword.hpp"

/// Expands `MACRO(T)` for each working type, to instantiate templates at the foot of a source file.
#define RBFKIT_FOR_EACH_SCALAR(MACRO) MACRO(double) MACRO(DoubleWord) MACRO(TripleWord)

namespace rbfkit::internal {

using DoubleWord = MultiWord<double, 2>;
using TripleWord = MultiWord<double, 3>;

template <class T>
constexpr int kWords = 1;
template <int W>
constexpr int kWords<MultiWord<double, W>> = W;

template <class T>
constexpr Precision kPrecision = kWords<T> == 1   ? Precision::Double
                                 : kWords<T> == 2 ? Precision::DoubleDouble
                                                  : Precision::Quad;

/// The machine epsilon of the precision that T serves.
template <class T>
constexpr double kEpsilon = kWords<T> == 1   ? 0x1p-52
                            : kWords<T> == 2 ? 0x1p-104
                                             : 0x1p-112;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

/// Calls `function(T{})` with the working type of `precision`.
template <class Function>
auto with_scalar(Precision precision, const Function& function) {
  switch (precision) {
    case Precision::Double:
      return function(double{});
    case Precision::DoubleDouble:
      return function(DoubleWord{});
    case Precision::Quad:
      return function(TripleWord{});
    default:
      throw InputError(
          "precision=\"auto\" needs a system to solve, as in fit and linalg.solve. Here, pass "
          "\"double\", \"double-double\" or \"quad\".");
  }
}

template <class Container>
Index count(const Container& container) {
  return static_cast<Index>(container.size());
}

constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }
constexpr Index round_up(Index a, Index multiple) { return ceil_div(a, multiple) * multiple; }

inline double leading(double a) { return a; }
inline double scale_words(double a, double factor) { return a * factor; }
inline double square_root(double a) { return std::sqrt(a); }

template <int W>
MultiWord<double, W> square_root(const MultiWord<double, W>& a) {
  const double root = std::sqrt(a.word[0]);
  return root > 0 ? refine_root(a, root) : root;
}

/// Generic code compares sizes through this, since a double is precise enough to pick the larger.
template <class T>
double magnitude(const T& a) {
  return std::abs(leading(a));
}

/// Exact. Neither number may be NaN.
template <class T>
bool less(const T& a, const T& b) {
  if constexpr (kWords<T> == 1) {
    return a < b;
  } else {
    return leading(a - b) < 0;
  }
}

template <class T>
T integer_power(T base, int exponent) {
  T result(1.0);
  for (int i = 0; i < exponent; ++i) result = result * base;
  return result;
}

/// The e with 2^e <= |value| < 2^(e + 1), and 0 for 0.
inline int exponent_of(double value) { return value == 0 ? 0 : std::ilogb(value); }

}  // namespace rbfkit::internal
