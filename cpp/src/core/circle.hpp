/// Points on the unit circle, to the last digit of every precision.
#pragma once

#include "core/scalar.hpp"

namespace rbfkit::internal {

template <class T>
struct Complex {
  T re;
  T im;
};

template <class T>
Complex<T> operator*(const Complex<T>& a, const Complex<T>& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

template <class T>
Complex<T> conjugate(const Complex<T>& a) {
  return {a.re, -a.im};
}

/// exp(2 pi i part / whole), from a series in three words. Angles that mirror each other in an axis
/// give the same digits, and quarter turns are exact. `whole` is positive and below 2^50.
Complex<TripleWord> turn(const TripleWord& part, Index whole = 1);

/// 2 pi.
TripleWord full_turn();

/// The reverse of `turn`, from -1/2 to 1/2, for a point on the unit circle.
TripleWord turns_of(const Complex<TripleWord>& point);

/// `turn(j, n)` for each j below n, at the cost of one product each.
template <class T>
std::vector<Complex<T>> roots_of_unity(Index n);

}  // namespace rbfkit::internal
