/// Choosing the points of stencils, and the distances within them.
#pragma once

#include "simd/target/number.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

/// Quadratic, but without a branch to mispredict, so it beats sorting up to some hundreds of keys.
inline void rank(const double* keys, Index count, Index* ranks) {
  for (Index i = 0; i < count; i += kWidth) {
    const Vec own = load_vec(keys + i);
    Mask below{};
#pragma GCC unroll 4
    for (Index j = 0; j < count; ++j) below -= Vec(keys[j]) < own;
    __builtin_memcpy(ranks + i, &below, sizeof below);
  }
}

template <int W>
void lane_distances(const Block& out, const Block& x, const Words& factor) {
  const Number<W> scale = broadcast<W>(factor.word);
  const Block in = x;
  const Index plane = out.plane;
  double* to = out.data;
  for (Index i = 0; i < in.rows; i += kLanes) {
    for (Index j = 0; j <= i; j += kLanes, to += kLanes) {
      for (Index lane = 0; lane < kLanes; lane += kWidth) {
        Number<W> sum = Vec(0.0);
        for (Index k = 0; k < in.cols; ++k) {
          const Number<W> z =
              load<W>(at(in, i + lane, k), in.plane) - load<W>(at(in, j + lane, k), in.plane);
          sum = accumulate(sum, z, z);
        }
        store<W>(to + lane, plane, sum * scale);
      }
    }
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
