/// The passes of a Fourier transform. The lanes run over independent sequences, so no pass needs a
/// shuffle, and any length vectorises.
#pragma once

#include "simd/target/number.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

template <int W>
struct Complex {
  Number<W> re;
  Number<W> im;

  RBFKIT_INLINE static Complex at_column(const Block& a, Index row, Index col) {
    return {load<W>(at(a, row, 2 * col), a.plane), load<W>(at(a, row, 2 * col + 1), a.plane)};
  }
  RBFKIT_INLINE static Complex constant(const double* table, Index index) {
    return {broadcast<W>(table + 2 * index * W), broadcast<W>(table + (2 * index + 1) * W)};
  }
  RBFKIT_INLINE void put(const Block& a, Index row, Index col) const {
    store<W>(at(a, row, 2 * col), a.plane, re);
    store<W>(at(a, row, 2 * col + 1), a.plane, im);
  }
  RBFKIT_INLINE Complex operator+(const Complex& b) const { return {re + b.re, im + b.im}; }
  RBFKIT_INLINE Complex operator-(const Complex& b) const { return {re - b.re, im - b.im}; }
  RBFKIT_INLINE Complex operator*(const Complex& b) const {
    return {mul_add(re, b.re, -(im * b.im)), mul_add(re, b.im, im * b.re)};
  }
  [[nodiscard]] RBFKIT_INLINE Complex times_i() const { return {-im, re}; }
  /// This plus a real multiple of b.
  [[nodiscard]] RBFKIT_INLINE Complex plus(Number<W> factor, const Complex& b) const {
    return {mul_add(factor, b.re, re), mul_add(factor, b.im, im)};
  }
};

/// Replaces a by its transform. Root j of the radix is entry j `step` of `roots`.
template <int W, int Radix>
RBFKIT_INLINE void small_transform(Complex<W>* a, Index radix, const double* roots, Index step) {
  using C = Complex<W>;
  if constexpr (Radix == 2) {
    const C sum = a[0] + a[1];
    a[1] = a[0] - a[1];
    a[0] = sum;
  } else if constexpr (Radix == 4) {
    const C parts[] = {a[0] + a[2], a[0] - a[2], a[1] + a[3], (a[1] - a[3]).times_i()};
    a[0] = parts[0] + parts[2];
    a[1] = parts[1] - parts[3];
    a[2] = parts[0] - parts[2];
    a[3] = parts[1] + parts[3];
  } else {
    // An odd radix. Entries j and radix - j share a cosine, and have opposite sines.
    constexpr Index kHalf = (Radix > 0 ? Radix : kMaxRadix) / 2;
    constexpr int kUnroll = Radix > 0 ? 2 : 1;
    const Index half = radix / 2;
    const C first = a[0];
    C sums[kHalf];
    C differences[kHalf];
    const auto for_each = [&](const auto& visit) {
      if constexpr (kUnroll > 1) {
#pragma GCC unroll 2
        for (Index j = 1; j <= kHalf; ++j) visit(j);
      } else {
        for (Index j = 1; j <= half; ++j) visit(j);
      }
    };
    for_each([&](Index j) {
      sums[j - 1] = a[j] + a[radix - j];
      differences[j - 1] = a[j] - a[radix - j];
      a[0] = a[0] + sums[j - 1];
    });
    for_each([&](Index k) {
      C even = first;
      C odd = {Vec(0.0), Vec(0.0)};
      Index power = 0;
      for_each([&](Index j) {
        power += power + k < radix ? k : k - radix;
        const C root = C::constant(roots, power * step);
        even = even.plus(root.re, sums[j - 1]);
        odd = odd.plus(root.im, differences[j - 1]);
      });
      a[k] = even + odd.times_i();
      a[radix - k] = even - odd.times_i();
    });
  }
}

/// Radix is 0 if it is not a constant.
template <int W, int Radix>
[[gnu::flatten]] void radix_pass(const Block out, const Block in, Index given, Index done,
                                 const double* roots) {
  using C = Complex<W>;
  const Index radix = Radix > 0 ? Radix : given;
  const Index step = in.cols / 2 / radix;
  for (Index p = 0; p < step; p += done) {
    for (Index q = 0; q < done; ++q) {
      for (Index row = 0; row < in.rows; row += kWidth) {
        C a[Radix > 0 ? Radix : kMaxRadix];
        const auto get = [&](Index k) { a[k] = C::at_column(in, row, p + q + k * step); };
        const auto put = [&](Index k) {
          const C entry = k == 0 || p == 0 ? a[k] : a[k] * C::constant(roots, p * k);
          entry.put(out, row, p * radix + q + k * done);
        };
        if constexpr (W == 1 && Radix > 0) {
#pragma GCC unroll 5
          for (Index k = 0; k < Radix; ++k) get(k);
          small_transform<W, Radix>(a, radix, roots, step);
#pragma GCC unroll 5
          for (Index k = 0; k < Radix; ++k) put(k);
        } else {
#pragma GCC unroll 1
          for (Index k = 0; k < radix; ++k) get(k);
          small_transform<W, Radix>(a, radix, roots, step);
#pragma GCC unroll 1
          for (Index k = 0; k < radix; ++k) put(k);
        }
      }
    }
  }
}

template <int W>
void butterflies(const Block& out, const Block& in, Index radix, Index done, const double* roots) {
  const FlushSubnormals flush;
  auto pass = radix == 2 ? radix_pass<W, 2> : radix == 4 ? radix_pass<W, 4> : radix_pass<W, 0>;
  if constexpr (W == 1) pass = radix == 3 ? radix_pass<W, 3> : radix == 5 ? radix_pass<W, 5> : pass;
  pass(out, in, radix, done, roots);
}

template <int W>
[[gnu::flatten]] void rotate(const Block& out, const Block& in, const double* factors, bool add) {
  using C = Complex<W>;
  const FlushSubnormals flush;
  const Block to = out;
  const Block from = in;
  for (Index col = 0; col < from.cols / 2; ++col) {
    const C factor = C::constant(factors, col);
    for (Index row = 0; row < from.rows; row += kWidth) {
      C entry = C::at_column(from, row, col) * factor;
      if (add) entry = entry + C::at_column(to, row, col);
      entry.put(to, row, col);
    }
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
