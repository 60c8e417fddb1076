/// Between points and Chebyshev series, and between the series of distant cubes.
#include "simd/expansions.hpp"

#include "simd/target/number.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

void mutual_sum(const FusedSum& sum, const double* query_weights, double* reactions);

namespace {

/// One vector of coordinates in the cube's own frame. Beyond the last point they are 0.
RBFKIT_INLINE Vec local(const Series& series, const Block& points, Index row, Index axis) {
  const Index lanes = least(points.rows - row, kWidth);
  if (lanes <= 0) return 0.0;
  Vec x = (load_vec(at(points, row, axis), lanes) - series.centre[axis]) / series.half;
  for (Index i = lanes; i < kWidth; ++i) x.raw[i] = 0;
  return x;
}

/// first times T_0(x), T_1(x), ..., `step` apart.
RBFKIT_INLINE void chebyshev(Vec* out, Index step, Index order, Vec x, Vec first) {
  Vec before = first * x;
  for (Index a = 0; a < order; ++a) {
    out[a * step] = first;
    const Vec next = mul_add(x + x, first, -before);
    before = first;
    first = next;
  }
}

template <int Vectors>
void add_moments_of(const Series& series, const Block& points, const double* weights, Index row) {
  Vec tables[3][kMaxSeriesOrder][Vectors];
  Index orders[3];
  for (Index k = 0; k < 3; ++k) {
    orders[k] = k < points.cols ? series.order : 1;
    for (int v = 0; v < Vectors; ++v) {
      const Index from = row + v * kWidth;
      Vec first = 1.0;
      if (k == 0) {
        const Index lanes = least(points.rows - from, kWidth);
        first = lanes > 0 ? load_vec(weights + from, lanes) : Vec(0.0);
      }
      chebyshev(&tables[k][0][v], Vectors, orders[k],
                k < points.cols ? local(series, points, from, k) : Vec(0.0), first);
    }
  }
  for (Index c = 0; c < orders[2]; ++c) {
    for (Index b = 0; b < least(orders[1], series.degree + 1 - c); ++b) {
      double* const to = series.coefficients + orders[0] * (b + orders[1] * c);
      const Index terms = least(orders[0], series.degree + 1 - b - c);
      Vec across[Vectors];
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v) across[v] = tables[1][b][v] * tables[2][c][v];
      for (Index a = 0; a < terms; ++a) {
        Vec sum = tables[0][a][0] * across[0];
#pragma GCC unroll 8
        for (int v = 1; v < Vectors; ++v) sum = mul_add(tables[0][a][v], across[v], sum);
        to[a] += sum_lanes(sum);
      }
    }
  }
}

void add_moments(const Series& series, const Block& points, const double* weights) {
  const FlushSubnormals flush;
  Index row = 0;
  for (; points.rows - row > 3 * kWidth; row += 8 * kWidth) {
    add_moments_of<8>(series, points, weights, row);
  }
  if (row < points.rows) add_moments_of<3>(series, points, weights, row);
}

/// The derivatives of the polynomials in `values`, times `unit`.
RBFKIT_INLINE void slopes(Vec* out, const Vec* values, Index step, Index order, Vec x, Vec unit) {
  out[0] = 0.0;
  if (order > 1) out[step] = unit;
  for (Index a = 2; a < order; ++a) {
    out[a * step] = mul_add(x + x, out[(a - 1) * step],
                            mul_add(values[(a - 1) * step], unit + unit, -out[(a - 2) * step]));
  }
}

template <bool Gradient, int Vectors>
void add_values_at(const Series& series, const Block& points, const Block& out, Index row) {
  Vec t[3][kMaxSeriesOrder][Vectors];
  Vec dt[3][Gradient ? kMaxSeriesOrder : 1][Vectors];
  Index orders[3];
  for (Index k = 0; k < 3; ++k) {
    orders[k] = k < points.cols ? series.order : 1;
    for (int v = 0; v < Vectors; ++v) {
      const Vec x = k < points.cols ? local(series, points, row + v * kWidth, k) : Vec(0.0);
      chebyshev(&t[k][0][v], Vectors, orders[k], x, 1.0);
      if constexpr (Gradient)
        slopes(&dt[k][0][v], &t[k][0][v], Vectors, orders[k], x, 1 / series.half);
    }
  }
  Vec totals[4][Vectors];
  for (auto& total : totals) {
    for (Vec& part : total) part = 0.0;
  }
  for (Index c = 0; c < orders[2]; ++c) {
    for (Index b = 0; b < least(orders[1], series.degree + 1 - c); ++b) {
      const double* const from = series.coefficients + orders[0] * (b + orders[1] * c);
      const Index terms = least(orders[0], series.degree + 1 - b - c);
      Vec sum[Vectors];
      Vec slope[Vectors];
#pragma GCC unroll 4
      for (int v = 0; v < Vectors; ++v) sum[v] = slope[v] = 0.0;
      for (Index a = 0; a < terms; ++a) {
        const Vec coefficient = from[a];
#pragma GCC unroll 4
        for (int v = 0; v < Vectors; ++v) {
          sum[v] = mul_add(coefficient, t[0][a][v], sum[v]);
          if constexpr (Gradient) slope[v] = mul_add(coefficient, dt[0][a][v], slope[v]);
        }
      }
#pragma GCC unroll 4
      for (int v = 0; v < Vectors; ++v) {
        const Vec across = t[1][b][v] * t[2][c][v];
        totals[0][v] = mul_add(sum[v], across, totals[0][v]);
        if constexpr (Gradient) {
          totals[1][v] = mul_add(slope[v], across, totals[1][v]);
          totals[2][v] = mul_add(sum[v], dt[1][b][v] * t[2][c][v], totals[2][v]);
          totals[3][v] = mul_add(sum[v], t[1][b][v] * dt[2][c][v], totals[3][v]);
        }
      }
    }
  }
  for (Index k = 0; k < out.cols; ++k) {
    for (Index v = 0; v < Vectors && row + v * kWidth < points.rows; ++v) {
      const Index lanes = least(points.rows - row - v * kWidth, kWidth);
      double* to = at(out, row + v * kWidth, k);
      store_vec(to, load_vec(to, lanes) + totals[k][v], lanes);
    }
  }
}

void add_values(const Series& series, const Block& points, const Block& out) {
  const FlushSubnormals flush;
  const auto part = out.cols > 1 ? add_values_at<true, 3> : add_values_at<false, 3>;
  for (Index row = 0; row < points.rows; row += 3 * kWidth) part(series, points, out, row);
}

/// Two vectors of rows of a strip, times the columns in `work`.
[[gnu::flatten]] void transfer_rows(const double* from, Index width, const Transfer* pairs,
                                    Index count, const double* work, Index row) {
  Vec sum[kTileCols][2];
#pragma GCC unroll 8
  for (auto& column : sum) column[0] = column[1] = 0.0;
  // `work` has kLanes entries of each column in turn, so every address is a constant offset.
  for (Index first = 0; first < width; first += kLanes) {
#pragma GCC unroll 8
    for (Index k = 0; k < kLanes; ++k) {
      const Vec top = load_vec(from + k * kStrip);
      const Vec bottom = load_vec(from + k * kStrip + kWidth);
#pragma GCC unroll 8
      for (int j = 0; j < kTileCols; ++j) {
        const Vec entry = work[j * kLanes + k];
        sum[j][0] = mul_add(top, entry, sum[j][0]);
        sum[j][1] = mul_add(bottom, entry, sum[j][1]);
      }
    }
    from += kLanes * kStrip;
    work += kLanes * kTileCols;
  }
#pragma GCC unroll 8
  for (int j = 0; j < kTileCols; ++j) {
    if (j >= count) break;
    double* const to = pairs[j].to + row;
    const double* const signs = pairs[j].signs + row;
    store_vec(to, mul_add(sum[j][0], load_vec(signs), load_vec(to)));
    store_vec(to + kWidth, mul_add(sum[j][1], load_vec(signs + kWidth), load_vec(to + kWidth)));
  }
}

void transfer(const double* const* strips, double factor, const Transfer* pairs, Index count,
              double* work) {
  static_assert(kTileCols <= kMostTransfers);
  const FlushSubnormals flush;
  for (; count > 0; count -= kTileCols, pairs += kTileCols) {
    const Staircase* part = pairs[0].part;
    for (Index j = 1; j < least(count, kTileCols); ++j) {
      if (pairs[j].part < part) part = pairs[j].part;
    }
    const Index width = part->widths[0];
    for (Index j = 0; j < kTileCols; ++j) {
      const Transfer pair = pairs[least(j, count - 1)];
      for (Index first = 0; first < width; first += kLanes) {
        for (Index i = 0; i < kLanes; i += kWidth) {
          store_vec(work + first * kTileCols + j * kLanes + i,
                    load_vec(pair.from + first + i) * load_vec(pair.signs + first + i) * factor);
        }
      }
    }
    for (Index s = 0; s < part->strips; ++s) {
      for (Index i = 0; i < kStrip; i += 2 * kWidth)
        transfer_rows(strips[s] + i, part->widths[s], pairs, count, work, s * kStrip + i);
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
constinit const Expansions kExpansions = {add_moments, add_values, transfer, mutual_sum, place};

}  // namespace rbfkit::simd::RBFKIT_TARGET
