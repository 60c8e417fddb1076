/// exp, log, sqrt and powers on vectors of any precision. docs/precision.md has their error bounds.
#pragma once

#include "simd/target/number.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

constexpr double kLog2E = 0x1.71547652b82fep+0;
/// log 2 as a sum. The first part has 40 bits, so its product with any exponent is exact.
constexpr double kLog2Head = 0x1.62e42fefa2000p-1;
constexpr double kLog2Tail[3] = {0x1.9ef35793c7673p-41, 0x1.f97b57a079a19p-103,
                                 0x1.9ca62d8b62834p-158};
/// exp is 0 or infinite beyond this.
constexpr double kExpLimit = 1000;

/// `coefficients` start with the highest power, and are even in number. The odd and the even powers
/// are summed side by side, which halves the chain of dependent operations.
template <int N>
RBFKIT_INLINE Vec series(Vec x, const double (&coefficients)[N]) {
  const Vec square = x * x;
  Vec odd = coefficients[0];
  Vec even = coefficients[1];
#pragma GCC unroll 16
  for (int i = 2; i < N; i += 2) {
    odd = mul_add(odd, square, coefficients[i]);
    even = mul_add(even, square, coefficients[i + 1]);
  }
  return mul_add(odd, x, even);
}

/// exp and log come in two halves, so that a loop can start on one vector while it finishes
/// another.
template <class V>
struct Reduced {
  V exponent;
  V rest;
};

/// x = exponent log(2) + rest, with |rest| <= log(2) / 2, for x <= kExpLimit.
RBFKIT_INLINE Reduced<Vec> start_exp(Vec x) {
  x = max(x, -kExpLimit);
  const Vec n = mul_add(x, kLog2E, kRounder) - kRounder;
  return {n, mul_add(n, -kLog2Tail[0], mul_add(n, -kLog2Head, x))};
}

RBFKIT_INLINE Vec finish_exp(Reduced<Vec> x) {
  // A Chebyshev interpolant of (exp(r) - 1 - r) / r^2.
  constexpr double kSeries[] = {0x1.af38a9b0ec855p-26, 0x1.289185613a3d6p-22, 0x1.71de0dae63bb3p-19,
                                0x1.a019b90d2ae7ap-16, 0x1.a01a01a7c41d5p-13, 0x1.6c16c1788bd90p-10,
                                0x1.11111111109b3p-7,  0x1.5555555553d63p-5,  0x1.5555555555556p-3,
                                0x1.0000000000001p-1};
  const Vec r = x.rest;
  return times_power_of_two(mul_add(series(r, kSeries), r * r, r) + 1.0, x.exponent);
}

/// x = 2^exponent (1 + rest) / (1 - rest), with |rest| < 0.172, for a positive normal x.
RBFKIT_INLINE Reduced<Vec> start_log(Vec x) {
  constexpr double kRoot2 = 0x1.6a09e667f3bcdp+0;
#ifdef __AVX512F__
  const Vec n = _mm512_maskz_getexp_pd(kAll, (x * kRoot2).raw);
  const Vec m = times_power_of_two(x, -n);
#else
  const Bits field = bits_of(x * kRoot2) >> 52;
  const Vec n = from_bits(field | bits_of(0x1p52)) - (0x1p52 + 1023);
  const Vec m = from_bits(bits_of(x) - ((field - 1023) << 52));
#endif
  return {n, (m - 1.0) / (m + 1.0)};
}

RBFKIT_INLINE Vec finish_log(Reduced<Vec> x) {
  // 2 atanh(s) / s: a Chebyshev interpolant in s^2, after the 2.
  constexpr double kSeries[] = {
      0x1.2b5900de53b32p-3, 0x1.39fe51a7c18f9p-3, 0x1.7462b51cb66b1p-3, 0x1.c71c62e3f11e6p-3,
      0x1.2492492df281ap-2, 0x1.99999999952d7p-2, 0x1.5555555555558p-1, 2.0};
  return mul_add(x.rest, series(x.rest * x.rest, kSeries), x.exponent * (kLog2Head + kLog2Tail[0]));
}

RBFKIT_INLINE Vec exp(Vec x) { return finish_exp(start_exp(x)); }
RBFKIT_INLINE Vec log(Vec x) { return finish_log(start_log(x)); }

/// sum x + c, for a constant c that is larger than the product.
template <int W>
RBFKIT_INLINE MultiWord<Vec, W> series_step(MultiWord<Vec, W> sum, MultiWord<Vec, W> x, double c) {
  if constexpr (W == 2) {
    const auto product = loose_product(sum, x);
    const auto top = internal::fast_two_sum(Vec(c), product.word[0]);
    return {top.value, top.error + product.word[1]};
  } else {
    return loose_sum(loose_product(sum, x), Vec(c));
  }
}

/// Takes r = (x - n log 2) / 8, sums 17 terms of Taylor's series and squares three times.
///
/// The series is scaled by 17!, which makes each coefficient a single double, and each term is
/// summed in only as many words as its size calls for.
template <int W>
RBFKIT_INLINE MultiWord<Vec, W> exp(MultiWord<Vec, W> x) {
  using N = MultiWord<Vec, W>;
  constexpr int kTerms = 17;
  constexpr int kFirstInOneWord = W == 2 ? 9 : 10;
  constexpr int kFirstInTwoWords = W == 2 ? 1 : 4;
  constexpr double kInverseFactorial[3] = {0x1.952c77030ad4ap-49, 0x1.ac981465ddc6cp-103,
                                           -0x1.588b72e53bc5fp-165};

  x = select(x.word[0] < -kExpLimit, N(-kExpLimit), x);
  const Vec n = mul_add(x.word[0], kLog2E, kRounder) - kRounder;
  // The leading words cancel exactly, which leaves room for every digit of the lower ones.
  N r = x;
  if constexpr (W == 2) {
    const auto head = internal::two_sum(mul_add(n, -kLog2Head, x.word[0]), x.word[1]);
    r = {head.value, head.error};
  } else {
    r.word[0] = mul_add(n, -kLog2Head, x.word[0]);
  }
  r = scale_words(normalized(loose_sum(r, loose_product(broadcast<W>(kLog2Tail), -n))), Vec(0.125));

  double coefficient = 1;  // 17! / k!
  int k = kTerms;
  Vec small = coefficient;
#pragma GCC unroll 16
  for (; k > kFirstInOneWord; --k) small = mul_add(small, r.word[0], coefficient *= k);
  MultiWord<Vec, 2> medium = small;
  const MultiWord<Vec, 2> r2(r.word[0], r.word[1]);
#pragma GCC unroll 16
  for (; k > kFirstInTwoWords; --k) medium = series_step(medium, r2, coefficient *= k);
  N sum = internal::resized<W>(medium);
#pragma GCC unroll 16
  for (; k > 1; --k) sum = series_step(sum, r, coefficient *= k);

  // u = exp(r) - 1 keeps its relative accuracy through (1 + u)^2 - 1 = u (u + 2).
  N u = sum * (r * broadcast<W>(kInverseFactorial));
#pragma GCC unroll 4
  for (int i = 0; i < 3; ++i) u = u * loose_sum(u, Vec(2.0));
  return scale_words(tidy(loose_sum(u, Vec(1.0))), times_power_of_two(1.0, n));
}

/// Corrects the logarithm y of the leading word by log(1 + u), where 1 + u = x exp(-y).
template <int W>
RBFKIT_INLINE MultiWord<Vec, W> log(MultiWord<Vec, W> x) {
  const Vec y = log(x.word[0]);
  const MultiWord<Vec, W> u = mul_add(x, exp(MultiWord<Vec, W>(-y)), Vec(-1.0));
  return u + u.word[0] * u.word[0] * -0.5 + y;
}

template <int W>
RBFKIT_INLINE MultiWord<Vec, W> sqrt(MultiWord<Vec, W> x) {
  const Vec root = sqrt(x.word[0]);
  return select(Vec(0.0) < root, refine_root(x, root), MultiWord<Vec, W>(0.0));
}

/// By repeated squaring.
template <class N>
RBFKIT_INLINE N whole_power(N base, int exponent) {
  if (exponent == 0) return decltype(leading(base))(1.0);
  for (; exponent % 2 == 0; exponent /= 2) base = base * base;
  N result = base;
  while ((exponent /= 2) != 0) {
    base = base * base;
    if (exponent % 2 != 0) result = result * base;
  }
  return result;
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
