/// The target's vector of floats, and the elementary functions on it to about seven digits.
#pragma once

#include "simd/target/elementary.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

constexpr Index kFloatWidth = 2 * kWidth;

using RawFloats = float __attribute__((vector_size(8 * kWidth)));
using HalfFloats = float __attribute__((vector_size(4 * kWidth)));
using FloatBits = int __attribute__((vector_size(8 * kWidth)));

struct Floats {
  RawFloats raw;

  Floats() = default;
  RBFKIT_INLINE Floats(RawFloats lanes) : raw(lanes) {}
  RBFKIT_INLINE Floats(float value) : raw(value - RawFloats{}) {}
  RBFKIT_INLINE Floats(double value) : Floats(static_cast<float>(value)) {}
};

RBFKIT_INLINE Floats operator+(Floats a, Floats b) { return a.raw + b.raw; }
RBFKIT_INLINE Floats operator-(Floats a, Floats b) { return a.raw - b.raw; }
RBFKIT_INLINE Floats operator*(Floats a, Floats b) { return a.raw * b.raw; }
RBFKIT_INLINE Floats operator/(Floats a, Floats b) { return a.raw / b.raw; }
RBFKIT_INLINE Floats operator-(Floats a) { return -a.raw; }
RBFKIT_INLINE Floats leading(Floats a) { return a; }
RBFKIT_INLINE FloatBits bits_of(Floats a) { return __builtin_bit_cast(FloatBits, a.raw); }
RBFKIT_INLINE Floats from_bits(FloatBits bits) { return __builtin_bit_cast(RawFloats, bits); }

RBFKIT_INLINE Floats load_vec(const float* from) {
  RawFloats raw;
  __builtin_memcpy(&raw, from, sizeof raw);
  return raw;
}

RBFKIT_INLINE void store_vec(float* to, Floats a) {
  using Unaligned __attribute__((aligned(4))) = RawFloats;
  *reinterpret_cast<Unaligned*>(to) = a.raw;
}

/// Between kWidth floats in memory and a vector of doubles.
RBFKIT_INLINE Vec load_widened(const float* from) {
  HalfFloats raw;
  __builtin_memcpy(&raw, from, sizeof raw);
#if defined(__AVX512F__)
  return _mm512_maskz_cvtps_pd(kAll, raw);
#elif defined(__AVX2__)
  return _mm256_cvtps_pd(raw);
#else
  return __builtin_convertvector(raw, Raw);
#endif
}

RBFKIT_INLINE Vec load_widened(const double* from) { return load_vec(from); }

RBFKIT_INLINE void store_narrowed(float* to, Vec a) {
  using Unaligned __attribute__((aligned(4))) = HalfFloats;
  *reinterpret_cast<Unaligned*>(to) = __builtin_convertvector(a.raw, HalfFloats);
}

RBFKIT_INLINE double sum_lanes(Floats a) {
  float lanes[kFloatWidth];
  store_vec(lanes, a);
  return sum_lanes(load_widened(lanes) + load_widened(lanes + kWidth));
}

#if defined(__AVX512F__)
constexpr __mmask16 kAllFloats = 0xffff;
RBFKIT_INLINE Floats mul_add(Floats a, Floats b, Floats c) {
  return _mm512_fmadd_ps(a.raw, b.raw, c.raw);
}
RBFKIT_INLINE Floats min(Floats a, Floats b) {
  return _mm512_maskz_min_ps(kAllFloats, a.raw, b.raw);
}
#elif defined(__AVX2__)
RBFKIT_INLINE Floats mul_add(Floats a, Floats b, Floats c) {
  return _mm256_fmadd_ps(a.raw, b.raw, c.raw);
}
RBFKIT_INLINE Floats min(Floats a, Floats b) { return _mm256_min_ps(a.raw, b.raw); }
#else
RBFKIT_INLINE Floats mul_add(Floats a, Floats b, Floats c) { return a * b + c; }
RBFKIT_INLINE Floats min(Floats a, Floats b) { return a.raw < b.raw ? a.raw : b.raw; }
#endif

RBFKIT_INLINE Floats quick_inverse(Floats a) { return Floats(1.0) / a; }

/// One step of Newton's method from y, which is about a^(-1/2).
RBFKIT_INLINE Roots<Floats> refined_roots(Floats a, Floats y) {
  const Floats root = a * y;
  const Floats gain = mul_add(root * -0.5, y, 0.5);
  return {mul_add(root, gain, root), mul_add(y, gain, y)};
}

RBFKIT_INLINE Roots<Floats> quick_roots(Floats a, [[maybe_unused]] bool spare_divider) {
#if defined(__AVX512F__)
  return refined_roots(a, _mm512_maskz_rsqrt14_ps(kAllFloats, a.raw));
#else
#if defined(__AVX2__)
  if (spare_divider) return refined_roots(a, _mm256_rsqrt_ps(a.raw));
  const Floats root = _mm256_sqrt_ps(a.raw);
#else
  const Floats root = RawFloats{__builtin_sqrtf(a.raw[0]), __builtin_sqrtf(a.raw[1]),
                                __builtin_sqrtf(a.raw[2]), __builtin_sqrtf(a.raw[3])};
#endif
  return {root, quick_inverse(root)};
#endif
}

/// For x <= 0. The exponent is left in the low bits of a float.
RBFKIT_INLINE Reduced<Floats> start_exp(Floats x) {
  constexpr double kFloatRounder = 0x1.8p23;
  const Floats size = min(-x, 80.0);
  const Floats held = mul_add(size, -kLog2E, kFloatRounder);
  return {held, mul_add(held - kFloatRounder, -kLog2Head, -size)};
}

RBFKIT_INLINE Floats finish_exp(Reduced<Floats> x) {
  // After its first two terms, a Chebyshev interpolant of (exp(r) - 1 - r) / r^2.
  constexpr double kSeries[] = {0.00139262508, 0.00836323288, 0.0416665542, 0.166665767, 0.5, 1, 1};
  Floats sum = kSeries[0];
#pragma GCC unroll 8
  for (int i = 1; i < 7; ++i) sum = mul_add(sum, x.rest, kSeries[i]);
  return from_bits(bits_of(sum) + (bits_of(x.exponent) << 23));
}

RBFKIT_INLINE Reduced<Floats> start_log(Floats x) {
  constexpr int kHalfRoot2 = 0x3f3504f3;
  const FloatBits exponent = (bits_of(x) - kHalfRoot2) >> 23;
  const Floats m = from_bits(bits_of(x) - (exponent << 23));
  return {__builtin_convertvector(exponent, RawFloats), (m - 1.0) / (m + 1.0)};
}

RBFKIT_INLINE Floats finish_log(Reduced<Floats> x) {
  // 2 atanh(s) / s: a Chebyshev interpolant in s^2, after the 2.
  const Floats square = x.rest * x.rest;
  const Floats sum = mul_add(mul_add(square, 0.295821589, 0.399887318), square, 0.666666852);
  return mul_add(x.rest, mul_add(sum, square, 2.0), x.exponent * kLog2Head);
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
