/// The target's vector of doubles. Only this file, floats.hpp and `start_log` know which
/// instructions exist.
///
/// The build defines RBFKIT_TARGET as the namespace of this copy of the code.
#pragma once

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "core/multiword.hpp"
#include "simd/routines.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

// A product keeps kTileVectors x kTileCols sums in registers, beside a column and a broadcast.
#if defined(__AVX512F__)
constexpr Index kWidth = 8;
constexpr int kTileVectors = 3;
constexpr int kTileCols = 8;
#elif defined(__AVX2__)
constexpr Index kWidth = 4;
constexpr int kTileVectors = 3;
constexpr int kTileCols = 4;
#else
constexpr Index kWidth = 2;
constexpr int kTileVectors = 3;
constexpr int kTileCols = 3;
#endif
constexpr Index kTileRows = kTileVectors * kWidth;

using Raw = double __attribute__((vector_size(8 * kWidth)));
using Bits = unsigned long long __attribute__((vector_size(8 * kWidth)));
using Mask = decltype(Raw{} < Raw{});

struct Vec {
  Raw raw;

  Vec() = default;
  RBFKIT_INLINE Vec(Raw lanes) : raw(lanes) {}
  RBFKIT_INLINE Vec(double value) : raw(value - Raw{}) {}
};

RBFKIT_INLINE Vec operator+(Vec a, Vec b) { return a.raw + b.raw; }
RBFKIT_INLINE Vec operator-(Vec a, Vec b) { return a.raw - b.raw; }
RBFKIT_INLINE Vec operator*(Vec a, Vec b) { return a.raw * b.raw; }
RBFKIT_INLINE Vec operator/(Vec a, Vec b) { return a.raw / b.raw; }
RBFKIT_INLINE Vec operator-(Vec a) { return -a.raw; }
RBFKIT_INLINE Mask operator<(Vec a, Vec b) { return a.raw < b.raw; }
RBFKIT_INLINE Vec select(Mask mask, Vec yes, Vec no) { return mask ? yes.raw : no.raw; }
RBFKIT_INLINE Bits bits_of(Vec a) { return __builtin_bit_cast(Bits, a.raw); }
RBFKIT_INLINE Vec from_bits(Bits bits) { return __builtin_bit_cast(Raw, bits); }
RBFKIT_INLINE Vec abs(Vec a) { return from_bits(bits_of(a) & 0x7fffffffffffffffULL); }
RBFKIT_INLINE Index least(Index a, Index b) { return a < b ? a : b; }

RBFKIT_INLINE Vec load_vec(const double* from) {
  Raw raw;
  __builtin_memcpy(&raw, from, sizeof raw);
  return raw;
}

/// A copy of bytes might change anything, so a loop would load its strides again after each.
RBFKIT_INLINE void store_vec(double* to, Vec a) {
  using Unaligned __attribute__((aligned(8))) = Raw;
  *reinterpret_cast<Unaligned*>(to) = a.raw;
}

/// A square root and its reciprocal.
template <class V>
struct Roots {
  V root;
  V inverse;
};

/// Adding and subtracting this rounds to a whole number, which the sum holds in its low bits.
constexpr double kRounder = 0x1.8p52;

#if defined(__AVX512F__)

// The zero-masked forms spare GCC 12 a false warning about the plain ones' undefined operand.
constexpr __mmask8 kAll = 0xff;

RBFKIT_INLINE __mmask8 first_lanes(Index count) { return static_cast<__mmask8>((1U << count) - 1); }
RBFKIT_INLINE Vec load_vec(const double* from, Index count) {
  return _mm512_maskz_loadu_pd(first_lanes(count), from);
}
RBFKIT_INLINE void store_vec(double* to, Vec a, Index count) {
  _mm512_mask_storeu_pd(to, first_lanes(count), a.raw);
}
RBFKIT_INLINE Vec mul_add(Vec a, Vec b, Vec c) { return _mm512_fmadd_pd(a.raw, b.raw, c.raw); }
RBFKIT_INLINE Vec max(Vec a, Vec b) { return _mm512_maskz_max_pd(kAll, a.raw, b.raw); }
RBFKIT_INLINE Vec min(Vec a, Vec b) { return _mm512_maskz_min_pd(kAll, a.raw, b.raw); }
RBFKIT_INLINE Vec sqrt(Vec a) { return _mm512_maskz_sqrt_pd(kAll, a.raw); }
RBFKIT_INLINE Vec times_power_of_two(Vec a, Vec whole) {
  return _mm512_maskz_scalef_pd(kAll, a.raw, whole.raw);
}

/// The quick functions take positive normal numbers, and are good to about one unit in the last
/// place. They refine a 14-bit estimate, in a third of the time that the divider takes.
RBFKIT_INLINE Vec quick_inverse(Vec a) {
  Vec y = _mm512_maskz_rcp14_pd(kAll, a.raw);
  const Vec error = mul_add(-a, y, 1.0);
  y = mul_add(y, error, y);
  return mul_add(y, error * error, y);
}

RBFKIT_INLINE Roots<Vec> quick_roots(Vec a, bool /*spare_divider*/) {
  const Vec y = _mm512_maskz_rsqrt14_pd(kAll, a.raw);
  const Vec root = a * y;
  const Vec error = mul_add(-root, y, 1.0);
  const Vec gain = error * mul_add(mul_add(error, 0.3125, 0.375), error, 0.5);
  return {mul_add(root, gain, root), mul_add(y, gain, y)};
}

#else

RBFKIT_INLINE Vec load_vec(const double* from, Index count) {
  if (count == kWidth) return load_vec(from);
#if defined(__AVX2__)
  return _mm256_maskload_pd(from, __m256i{0, 1, 2, 3} < count);
#else
  return Raw{count > 0 ? *from : 0.0, 0.0};
#endif
}
/// AVX2 has a masked store, but on AMD's processors it is slower than this.
RBFKIT_INLINE void store_vec(double* to, Vec a, Index count) {
  if (count == kWidth) return store_vec(to, a);
#pragma GCC unroll 4
  for (Index i = 0; i < kWidth - 1; ++i) {
    if (i < count) to[i] = a.raw[i];
  }
}

#if defined(__AVX2__)
RBFKIT_INLINE Vec mul_add(Vec a, Vec b, Vec c) { return _mm256_fmadd_pd(a.raw, b.raw, c.raw); }
RBFKIT_INLINE Vec max(Vec a, Vec b) { return _mm256_max_pd(a.raw, b.raw); }
RBFKIT_INLINE Vec min(Vec a, Vec b) { return _mm256_min_pd(a.raw, b.raw); }
RBFKIT_INLINE Vec sqrt(Vec a) { return _mm256_sqrt_pd(a.raw); }
#else
// The compiler turns each pair of scalar operations into one SSE2 or NEON instruction.
RBFKIT_INLINE Vec mul_add(Vec a, Vec b, Vec c) {
#ifdef __FP_FAST_FMA
  return Raw{__builtin_fma(a.raw[0], b.raw[0], c.raw[0]),
             __builtin_fma(a.raw[1], b.raw[1], c.raw[1])};
#else
  return a * b + c;
#endif
}
RBFKIT_INLINE Vec max(Vec a, Vec b) { return select(b < a, a, b); }
RBFKIT_INLINE Vec min(Vec a, Vec b) { return select(a < b, a, b); }
RBFKIT_INLINE Vec sqrt(Vec a) { return Raw{__builtin_sqrt(a.raw[0]), __builtin_sqrt(a.raw[1])}; }
#endif

/// 0 for powers below -1022 and infinite for those above 1023.
RBFKIT_INLINE Vec times_power_of_two(Vec a, Vec whole) {
  return a * from_bits(bits_of(min(max(whole, -1023.0), 1024.0) + (kRounder + 1023)) << 52);
}

RBFKIT_INLINE Vec quick_inverse(Vec a) { return Vec(1.0) / a; }

/// The divider and the refined estimate are about as quick as each other, but use different parts
/// of the processor. So a loop gains by sparing the divider on some of its turns.
RBFKIT_INLINE Roots<Vec> quick_roots(Vec a, [[maybe_unused]] bool spare_divider) {
#if defined(__AVX2__)
  if (spare_divider) {
    // The estimate exists only for floats. It gets the mantissa and the last bit of the exponent.
    const Bits part = (bits_of(a) << 3 & 0x00ffffffULL << 32) | 0x3f000000ULL << 32;
    const auto estimate =
        __builtin_bit_cast(Bits, _mm256_rsqrt_ps(__builtin_bit_cast(__m256, part)));
    const Vec y = from_bits((estimate >> 3) + ((896ULL + 511) << 52) - (bits_of(a) >> 53 << 52));
    const Vec root = a * y;
    const Vec error = mul_add(-root, y, 1.0);
    const Vec gain =
        error * mul_add(mul_add(mul_add(error, 35.0 / 128, 0.3125), error, 0.375), error, 0.5);
    return {mul_add(root, gain, root), mul_add(y, gain, y)};
  }
#endif
  const Vec root = sqrt(a);
  return {root, Vec(1.0) / root};
}

#endif

RBFKIT_INLINE double sum_lanes(Vec a) {
#if defined(__AVX512F__)
  a = a + __builtin_shufflevector(a.raw, a.raw, 4, 5, 6, 7, 0, 1, 2, 3);
  a = a + __builtin_shufflevector(a.raw, a.raw, 2, 3, 0, 1, 6, 7, 4, 5);
#elif defined(__AVX2__)
  a = a + __builtin_shufflevector(a.raw, a.raw, 2, 3, 0, 1);
#endif
  return a.raw[0] + a.raw[1];
}

/// Treats subnormal numbers as zero until the end of the scope. A narrow Gaussian makes many, and
/// each costs an Intel processor over a hundred cycles. Callers scale their data well clear of
/// them.
class FlushSubnormals {
 public:
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
#ifdef __x86_64__
  RBFKIT_INLINE FlushSubnormals() { _mm_setcsr(saved_ | 0x8040); }
  RBFKIT_INLINE ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#else
  FlushSubnormals() = default;
  ~FlushSubnormals() = default;
#endif
};

}  // namespace rbfkit::simd::RBFKIT_TARGET
