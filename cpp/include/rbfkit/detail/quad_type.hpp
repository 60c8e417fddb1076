/// Chooses Boost's binary128 type and converts it to and from its bits.
#pragma once

#include <rbfkit/detail/views.hpp>

#if defined(__SIZEOF_FLOAT128__) && __has_include(<quadmath.h>) && !defined(RBFKIT_PORTABLE_QUAD)
#include <boost/multiprecision/float128.hpp>

namespace rbfkit {

using Quad = boost::multiprecision::float128;

template <>
struct detail::Extended<Quad> {
  static Binary128 encode(const Quad& value) {
    return __builtin_bit_cast(Binary128, value.backend().value());
  }
  static Quad decode(const Binary128& bits) { return __builtin_bit_cast(__float128, bits); }
};

}  // namespace rbfkit

#else
#include <algorithm>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <limits>

namespace rbfkit {

using Quad = boost::multiprecision::cpp_bin_float_quad;

template <>
struct detail::Extended<Quad> {
  static constexpr int kBias = 16383;
  static constexpr std::uint64_t kHiddenBit = std::uint64_t{1} << 48;
  static constexpr std::uint64_t kSpecial = 0x7fff * kHiddenBit;

  static Binary128 encode(const Quad& value) {
    if (isnan(value)) return {0, kSpecial | kHiddenBit / 2};
    const std::uint64_t sign = signbit(value) ? std::uint64_t{1} << 63 : 0;
    if (isinf(value)) return {0, sign | kSpecial};
    if (value == 0) return {0, sign};
    int exponent = 0;
    const Quad significand = ldexp(frexp(abs(value), &exponent), 49);
    const Quad upper = floor(significand);
    const auto field = static_cast<std::uint64_t>(std::int64_t{exponent} - 1 + kBias);
    return {static_cast<std::uint64_t>(ldexp(significand - upper, 64)),
            sign | field * kHiddenBit | (static_cast<std::uint64_t>(upper) - kHiddenBit)};
  }

  static Quad decode(const Binary128& bits) {
    const auto field = static_cast<int>((bits.high & kSpecial) / kHiddenBit);
    const std::uint64_t upper = bits.high % kHiddenBit;
    Quad size = std::numeric_limits<Quad>::infinity();
    if (field != 0x7fff) {
      size = ldexp(Quad(field == 0 ? upper : upper + kHiddenBit), 64) + bits.low;
      size = ldexp(size, std::max(field, 1) - kBias - 112);
    } else if (upper != 0 || bits.low != 0) {
      return std::numeric_limits<Quad>::quiet_NaN();
    }
    return bits.high >> 63 != 0 ? -size : size;
  }
};

}  // namespace rbfkit
#endif
