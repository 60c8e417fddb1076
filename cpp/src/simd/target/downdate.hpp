/// c -= a b^T, where Cholesky spends its O(N^3) work, on one loop of plain multiply-adds.
///
/// A multi-word panel is cut into slices, after Ozaki, Ogita, Oishi and Rump. Each row is scaled by
/// a power of two to a norm below 1 and written as a_0 + ... + a_(S-1) + rest, where slice a_s is
/// a multiple of 2^-26, 2^-49 or 2^-72 for s = 0, 1, 2. For each level l < S, the products
/// a_s b_(l-s) share a grid, and by Cauchy-Schwarz their sums stay within 53 bits of it so long as
/// the panel has at most 96 columns. Doubles add them exactly. What remains is small enough to be
/// summed with rounding.
///
/// Double-double takes S = 2, for 6 multiply-adds per product and an error near 2^-102 |a| |b|.
/// Quad takes S = 3, for 10 and 2^-120. Error-free transformations would take 15 and 45.
/// Double is the case S = 0.
#pragma once

#include "simd/target/elementary.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

template <int W>
constexpr int kSlices = W == 1 ? 0 : W;

/// A left strip has kTileRows rows and holds a_0 ... a_(S-1), then the rest.
template <int W>
constexpr Index kLeftSize = kSlices<W> + 1;
/// A right strip has kTileCols rows and holds b_(S-1) ... b_0, then what is left of b after
/// S, S - 1, ... 0 slices. So each level pairs a run of the one with a run of the other.
template <int W>
constexpr Index kRightSize = 2 * kSlices<W> + 1;

/// A power of two above the norm of each of kWidth rows.
RBFKIT_INLINE Vec row_scales(const Block& panel, Index row) {
  Vec sum = 1e-300;
  for (Index k = 0; k < panel.cols; ++k) {
    const Vec entry = load_vec(at(panel, row, k));
    sum = mul_add(entry, entry, sum);
  }
  return from_bits(bits_of(sqrt(sum) * 2.001) & 0x7ff0000000000000ULL);
}

/// Cuts x into `left`, in the order of a left strip, and `right`, in that of a right strip.
template <int W>
RBFKIT_INLINE void slice(Number<W> x, Vec* left, Vec* right) {
  constexpr int kCount = kSlices<W>;
  Vec rest = leading(x);
  if constexpr (W > 1) {
    constexpr double kGrids[] = {0x1p-26, 0x1p-49, 0x1p-72};
    Vec lower = x.word[1];
    for (int s = 0; s < kCount; ++s) {
      if (s == 2) {
        const auto sum = internal::two_sum(rest, lower);
        rest = sum.value;
        lower = sum.error + x.word[W - 1];
      }
      left[s] = right[kCount - 1 - s] = (rest + kRounder * kGrids[s]) - kRounder * kGrids[s];
      rest = rest - left[s];
    }
    rest = rest + lower;
  }
  left[kCount] = right[kCount] = rest;
  for (int s = 0; s < kCount; ++s) right[kCount + 1 + s] = right[kCount + s] + right[s];
}

template <int W>
void pack(const Block& panel, double* left, double* right, double* scales) {
  const FlushSubnormals flush;
  const Index depth = panel.cols;
  for (Index row = 0; row < panel.rows; row += kWidth) {
    const Vec scale = W == 1 ? Vec(1.0) : row_scales(panel, row);
    const Vec inverse = Vec(1.0) / scale;
    store_vec(scales + row, scale);
    double* to_left = left + (row - row % kTileRows) * depth * kLeftSize<W> + row % kTileRows;
    for (Index k = 0; k < depth; ++k) {
      Vec a[kLeftSize<W>];
      Vec b[kRightSize<W>];
      slice<W>(scale_words(load<W>(at(panel, row, k), panel.plane), inverse), a, b);
      for (Index s = 0; s < kLeftSize<W>; ++s)
        store_vec(to_left + (s * depth + k) * kTileRows, a[s]);
      for (Index s = 0; s < kRightSize<W>; ++s) {
        const auto place = [&](Index i) {
          const Index within = i % kTileCols;
          return right + (i - within) * depth * kRightSize<W> + (s * depth + k) * kTileCols +
                 within;
        };
        if constexpr (kTileCols == kWidth) {
          store_vec(place(row), b[s]);
        } else {
          for (Index lane = 0; lane < kWidth; ++lane) *place(row + lane) = b[s].raw[lane];
        }
      }
    }
  }
}

using TileSums = Vec[kTileCols][kTileVectors];

/// The products of two strips, summed over `length` columns.
RBFKIT_INLINE void multiply_strips(const double* left, const double* right, Index length,
                                   TileSums& sums) {
  TileSums sum;
#pragma GCC unroll 8
  for (auto& column : sum) {
#pragma GCC unroll 8
    for (Vec& entry : column) entry = 0.0;
  }
#pragma GCC unroll 2
  for (Index k = 0; k < length; ++k, left += kTileRows, right += kTileCols) {
    Vec column[kTileVectors];
#pragma GCC unroll 8
    for (int v = 0; v < kTileVectors; ++v) column[v] = load_vec(left + v * kWidth);
#pragma GCC unroll 8
    for (int j = 0; j < kTileCols; ++j) {
#pragma GCC unroll 8
      for (int v = 0; v < kTileVectors; ++v) sum[j][v] = mul_add(column[v], right[j], sum[j][v]);
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < kTileCols; ++j) {
#pragma GCC unroll 8
    for (int v = 0; v < kTileVectors; ++v) sums[j][v] = sum[j][v];
  }
}

/// The sum of the levels, with words that may overlap.
template <int W>
RBFKIT_INLINE Number<W> join_levels(const TileSums* levels, int j, int v) {
  const auto top = internal::two_sum(levels[0][j][v], levels[1][j][v]);
  const auto next = internal::two_sum(top.value, levels[2][j][v]);
  if constexpr (W == 2) {
    return {next.value, top.error + next.error};
  } else {
    return loose_sum(loose_sum(Number<W>(next.value, top.error), next.error), levels[3][j][v]);
  }
}

template <int W>
void downdate(const Block& c, Index depth, const double* left, const double* left_scales,
              const double* right, const double* right_scales, bool lower) {
  const FlushSubnormals flush;
  constexpr int kCount = kSlices<W>;
  const Block out = c;
  for (Index col = 0; col < out.cols; col += kTileCols) {
    const double* b = right + col * depth * kRightSize<W>;
    for (Index row = lower ? col - col % kTileRows : 0; row < out.rows; row += kTileRows) {
      const double* a = left + row * depth * kLeftSize<W>;
      for (int j = 0; j < kTileCols; ++j) {
        for (int w = 0; w < W; ++w) {
          for (Index i = 0; i < kTileRows; i += kLanes) {
            __builtin_prefetch(at(out, row + i, col + j) + w * out.plane, 1, 2);
          }
        }
      }
      TileSums levels[kCount + 1];
      for (int l = 0; l <= kCount; ++l) {
        const Index first = l < kCount ? kCount - 1 - l : kCount;
        multiply_strips(a, b + first * depth * kTileCols, (l + 1) * depth, levels[l]);
      }
      constexpr int kUnroll = W == 1 ? kTileCols : 1;
#pragma GCC unroll 8
      for (int step = 0; step < kUnroll; ++step) {
        for (int j = step; j < kTileCols; j += kUnroll) {
#pragma GCC unroll 8
          for (int v = 0; v < kTileVectors; ++v) {
            double* to = at(out, row + v * kWidth, col + j);
            if constexpr (W == 1) {
              store_vec(to, load_vec(to) - levels[0][j][v]);
            } else {
              const Vec scale = load_vec(left_scales + row + v * kWidth) * -right_scales[col + j];
              const Number<W> change = scale_words(join_levels<W>(levels, j, v), scale);
              store<W>(to, out.plane, load<W>(to, out.plane) + change);
            }
          }
        }
      }
    }
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
