/// Between points and Chebyshev series, and between the series of distant cubes.
#include "simd/expansions.hpp"

#include "simd/target/jets.hpp"
#include "simd/target/single.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

void mutual_sum(const FusedSum& sum, const double* query_weights, double* reactions);

namespace {

/// One vector of coordinates in the cube's own frame. Beyond the last point they are 0.
RBFKIT_INLINE Vec local(const Series& series, const Block& points, Index row, Index axis) {
  const Index lanes = least(points.rows - row, kWidth);
  if (lanes <= 0) return 0.0;
  const Vec x = (load_vec(at(points, row, axis), lanes) - series.centre[axis]) / series.half;
  if (lanes == kWidth) return x;
  constexpr double kPlaces[kLanes] = {0, 1, 2, 3, 4, 5, 6, 7};
  return select(load_vec(kPlaces) < static_cast<double>(lanes), x, 0.0);
}

/// One derivative of T_0, T_1, ... along an axis, for some vectors of points. Along an axis that
/// the points lack, there is only T_0.
template <int Vectors>
struct Table {
  /// Each is multiplied by `first`.
  RBFKIT_INLINE void fill(const Series& series, const int* orders, const Block& points, Index row,
                          Index axis, const Vec* first) {
    size = axis < points.cols ? series.order : 1;
    Vec twice[Vectors];
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) {
      entries[0][v] = first != nullptr ? first[v] : Vec(1.0);
      if (size == 1) continue;
      const Vec x = local(series, points, row + v * kWidth, axis);
      entries[1][v] = entries[0][v] * x;
      twice[v] = x + x;
    }
    if (size == 1) return;
    for (Index a = 2; a < size; ++a) {
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v)
        entries[a][v] = mul_add(twice[v], entries[a - 1][v], -entries[a - 2][v]);
    }
    for (int n = 1; n <= orders[axis]; ++n) {
      for (int v = 0; v < Vectors; ++v) differentiate(v, twice[v], n / series.half);
    }
  }

  /// The n-th derivatives obey D_(a+1) = 2 x D_a - D_(a-1) + 2 n E_a, where E are the last ones.
  void differentiate(int v, Vec twice, Vec factor) {
    Vec before = 0.0;
    Vec now = entries[0][v] * factor;
    entries[0][v] = 0.0;
    for (Index a = 1; a < size; ++a) {
      const Vec next = mul_add(twice, now, mul_add(entries[a][v], factor + factor, -before));
      before = entries[a][v] = now;
      now = next;
    }
  }

  Index size;
  Vec entries[kMaxSeriesOrder][Vectors];
};

template <int Vectors>
void add_moments_of(const Series& series, const int* orders, const Block& points,
                    const double* weights, Index row) {
  Vec first[Vectors];
  for (int v = 0; v < Vectors; ++v) {
    const Index lanes = least(points.rows - row - v * kWidth, kWidth);
    first[v] = lanes > 0 ? load_vec(weights + row + v * kWidth, lanes) : Vec(0.0);
  }
  Table<Vectors> t[3];
  for (Index k = 0; k < 3; ++k) t[k].fill(series, orders, points, row, k, k == 0 ? first : nullptr);
  for (Index c = 0; c < t[2].size; ++c) {
    for (Index b = 0; b < least(t[1].size, series.degree + 1 - c); ++b) {
      double* const to = series.coefficients + t[0].size * (b + t[1].size * c);
      const Index terms = least(t[0].size, series.degree + 1 - b - c);
      Vec across[Vectors];
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v) across[v] = t[1].entries[b][v] * t[2].entries[c][v];
      for (Index a = 0; a < terms; ++a) {
        Vec sum = t[0].entries[a][0] * across[0];
#pragma GCC unroll 8
        for (int v = 1; v < Vectors; ++v) sum = mul_add(t[0].entries[a][v], across[v], sum);
        to[a] += sum_lanes(sum);
      }
    }
  }
}

void add_moments(const Series& series, const int* orders, const Block& points,
                 const double* weights) {
  const FlushSubnormals flush;
  Index row = 0;
  for (; points.rows - row > 3 * kWidth; row += 8 * kWidth) {
    add_moments_of<8>(series, orders, points, weights, row);
  }
  if (row < points.rows) add_moments_of<3>(series, orders, points, weights, row);
}

template <int Vectors>
void add_values_at(const Series& series, const int* orders, const Block& points, double* out,
                   Index row) {
  Table<Vectors> t[3];
  for (Index k = 0; k < 3; ++k) t[k].fill(series, orders, points, row, k, nullptr);
  Vec totals[Vectors];
  for (Vec& total : totals) total = 0.0;
  for (Index c = 0; c < t[2].size; ++c) {
    for (Index b = 0; b < least(t[1].size, series.degree + 1 - c); ++b) {
      const double* const from = series.coefficients + t[0].size * (b + t[1].size * c);
      const Index terms = least(t[0].size, series.degree + 1 - b - c);
      Vec sum[Vectors];
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v) sum[v] = 0.0;
      for (Index a = 0; a < terms; ++a) {
        const Vec coefficient = from[a];
#pragma GCC unroll 8
        for (int v = 0; v < Vectors; ++v) sum[v] = mul_add(coefficient, t[0].entries[a][v], sum[v]);
      }
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v)
        totals[v] = mul_add(sum[v], t[1].entries[b][v] * t[2].entries[c][v], totals[v]);
    }
  }
  for (Index v = 0; v < Vectors && row + v * kWidth < points.rows; ++v) {
    const Index lanes = least(points.rows - row - v * kWidth, kWidth);
    double* const to = out + row + v * kWidth;
    store_vec(to, load_vec(to, lanes) + totals[v], lanes);
  }
}

void add_values(const Series& series, const int* orders, const Block& points, double* out) {
  const FlushSubnormals flush;
  Index row = 0;
  for (; points.rows - row > 4 * kWidth; row += 8 * kWidth)
    add_values_at<8>(series, orders, points, out, row);
  for (; row < points.rows; row += 2 * kWidth) add_values_at<2>(series, orders, points, out, row);
}

/// Up to two vectors of rows of a strip, from column `begin` to `end`, times the columns in `work`.
/// Pair j gets those times factors[j].
template <class V, class Real>
[[gnu::flatten]] void transfer_rows(const Real* strip, Index begin, Index end,
                                    const Transfer* pairs, const double* factors, Index count,
                                    const Real* work, Index row) {
  constexpr Index kRows = sizeof(V) / sizeof(Real);
  constexpr int kVectors = kRows < kStrip ? 2 : 1;
  V sum[kTileCols][kVectors];
#pragma GCC unroll 8
  for (auto& column : sum) {
#pragma GCC unroll 2
    for (V& part : column) part = 0.0;
  }
  // `work` has kLanes entries of each column in turn, so every address is a constant offset. The
  // small terms come first, which rounds less.
  strip += end * kStrip;
  work += end * kTileCols;
  for (; end > begin; end -= kLanes) {
    strip -= kLanes * kStrip;
    work -= kLanes * kTileCols;
#pragma GCC unroll 8
    for (Index k = kLanes - 1; k >= 0; --k) {
      const V top = load_vec(strip + k * kStrip);
      const V bottom = load_vec(strip + k * kStrip + (kVectors - 1) * kRows);
#pragma GCC unroll 8
      for (int j = 0; j < kTileCols; ++j) {
        const V entry = work[j * kLanes + k];
        sum[j][0] = mul_add(top, entry, sum[j][0]);
        if constexpr (kVectors == 2) sum[j][1] = mul_add(bottom, entry, sum[j][1]);
      }
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < kTileCols; ++j) {
    if (j >= count) break;
    Real totals[kVectors * kRows];
    store_vec(totals, sum[j][0]);
    store_vec(totals + (kVectors - 1) * kRows, sum[j][kVectors - 1]);
    double* const to = pairs[j].to + row;
    const double* const signs = pairs[j].signs + row;
    const Vec factor = factors[j];
#pragma GCC unroll 4
    for (Index i = 0; i < kVectors * kRows; i += kWidth)
      store_vec(to + i,
                mul_add(load_widened(totals + i), load_vec(signs + i) * factor, load_vec(to + i)));
  }
}

void transfer(const Strips& matrix, const Transfer* pairs, Index count, double* work,
              float* single_work) {
  static_assert(kTileCols <= kMostTransfers);
  const FlushSubnormals flush;
  for (; count > 0; count -= kTileCols, pairs += kTileCols) {
    const Staircase* part = pairs[0].part;
    const Staircase* corner = pairs[0].corner;
    for (Index j = 1; j < least(count, kTileCols); ++j) {
      if (pairs[j].part < part) part = pairs[j].part;
      if (pairs[j].corner < corner) corner = pairs[j].corner;
    }
    const Index width = part->widths[0];
    const Index corner_width = corner->widths[0];
    double factors[kTileCols];
    for (Index j = 0; j < kTileCols; ++j) {
      const Transfer pair = pairs[least(j, count - 1)];
      factors[j] = matrix.factor * pair.size;
      const Vec unit = 1 / pair.size;
      for (Index first = 0; first < width; first += kLanes) {
#pragma GCC unroll 4
        for (Index i = 0; i < kLanes; i += kWidth) {
          const Vec moments =
              load_vec(pair.from + first + i) * load_vec(pair.signs + first + i) * unit;
          store_narrowed(single_work + first * kTileCols + j * kLanes + i, moments);
          if (first < corner_width) store_vec(work + first * kTileCols + j * kLanes + i, moments);
        }
      }
    }
    for (Index s = 0; s < part->strips; ++s) {
      const Index split = corner->widths[s];
      for (Index i = 0; split < part->widths[s] && i < kStrip; i += 2 * kFloatWidth) {
        transfer_rows<Floats>(matrix.whole[s] + i, split, part->widths[s], pairs, factors, count,
                              single_work, s * kStrip + i);
      }
      for (Index i = 0; split > 0 && i < kStrip; i += 2 * kWidth)
        transfer_rows<Vec>(matrix.corner[s] + i, 0, split, pairs, factors, count, work,
                           s * kStrip + i);
    }
  }
}

void place(const Block& out, const Block& in, double factor, const double* offsets) {
  const Index rows = in.rows;
  for (Index k = 0; k < in.cols; ++k) {
    const double* const from = at(in, 0, k);
    double* const to = at(out, 0, k);
    const Vec offset = offsets[k];
    Index i = 0;
    for (; i + kWidth <= rows; i += kWidth)
      store_vec(to + i, mul_add(load_vec(from + i), factor, offset));
    if (i < rows)
      store_vec(to + i, mul_add(load_vec(from + i, rows - i), factor, offset), rows - i);
  }
}

}  // namespace

extern const Expansions kExpansions;
constinit const Expansions kExpansions = {add_moments, add_values, transfer, mutual_sum,
                                          single::sum, jets::sum,  place};

}  // namespace rbfkit::simd::RBFKIT_TARGET
