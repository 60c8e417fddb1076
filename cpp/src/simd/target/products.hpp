/// Matrix products on operands as they lie in memory. The caller blocks them for the cache.
#pragma once

#include "simd/target/number.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

/// A tile of Vectors x Cols sums held in registers. Unless it is `Whole`, its rows may run out.
template <int W, int Vectors, int Cols, bool Whole>
[[gnu::flatten]] void product_tile(const Block& c, const Block& a, const Strided& b, double sign,
                                   Index row, Index col) {
  Number<W> sum[Cols][Vectors];
  Index lanes[Vectors];
#pragma GCC unroll 8
  for (int v = 0; v < Vectors; ++v) {
    const Index left = c.rows - row - v * kWidth;
    lanes[v] = Whole ? kWidth : left < 0 ? 0 : least(left, kWidth);
#pragma GCC unroll 8
    for (int j = 0; j < Cols; ++j) sum[j][v] = Vec(0.0);
  }
  const double* from_a = a.data + row;
  const double* from_b = b.data + col * b.col_stride;
  for (Index k = a.cols; k > 0; --k, from_a += a.stride, from_b += b.row_stride) {
    Number<W> column[Vectors];
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) {
      const double* from = from_a + v * kWidth;
      column[v] = Whole ? load<W>(from, a.plane) : load<W>(from, a.plane, lanes[v]);
    }
#pragma GCC unroll 8
    for (int j = 0; j < Cols; ++j) {
      const Number<W> factor = broadcast<W>(from_b + j * b.col_stride, b.plane);
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v) sum[j][v] = accumulate(sum[j][v], column[v], factor);
    }
  }
  const Block out = c;
#pragma GCC unroll 8
  for (int j = 0; j < Cols; ++j) {
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) {
      double* to = at(out, row + v * kWidth, col + j);
      const Number<W> total = load<W>(to, out.plane, lanes[v]) + scale_words(sum[j][v], Vec(sign));
      store<W>(to, out.plane, total, lanes[v]);
    }
  }
}

/// Takes the columns from `col` on in groups of Cols, and the rest in smaller groups. If `a` is
/// `packed`, its strips of kTileRows rows lie end to end.
template <int W, int Cols>
void product_columns(const Block& c, const Block& a, const Strided& b, double sign, Index col,
                     bool packed = false) {
  constexpr int kVectors = W == 1 ? kTileVectors : 1;
  for (; col + Cols <= c.cols; col += Cols) {
    Block strip = a;
    Index row = 0;
    if constexpr (W == 1) {
      for (; row + kTileRows <= c.rows; row += kTileRows) {
        if (packed) prefetch_tile<W>(c, row, col, Cols);
        product_tile<W, kVectors, Cols, true>(c, strip, b, sign, row, col);
        if (packed) strip.data += kTileRows * (a.cols - 1);
      }
    }
    for (; row < c.rows; row += kWidth)
      product_tile<W, 1, Cols, false>(c, strip, b, sign, row, col);
  }
  if constexpr (Cols > 1) product_columns<W, Cols / 2>(c, a, b, sign, col, packed);
}

template <int W>
void product(const Block& c, const Block& a, const Strided& b, double sign) {
  const FlushSubnormals flush;
  // Enough independent sums to hide the latency of one step, and few enough for the registers.
  product_columns<W, W == 1 ? kTileCols : W == 2 ? 4 : 2>(c, a, b, sign, 0);
}

inline void packed_product(const Block& c, const Strided& a, const Strided& b, Index depth,
                           double sign, double* work) {
  const FlushSubnormals flush;
  const auto place = [&](Index row, Index k) {
    return work + (row - row % kTileRows) * depth + k * kTileRows + row % kTileRows;
  };
  Index row = 0;
  if (a.row_stride == 1) {
    row = c.rows - c.rows % kTileRows;
    for (Index k = 0; k < depth; ++k) {
      for (Index i = 0; i < row; i += kTileRows)
        __builtin_memcpy(place(i, k), a.data + i + k * a.col_stride, kTileRows * sizeof(double));
    }
  }
  for (; row < c.rows; ++row) {
    double* const to = place(row, 0);
    const double* const from = a.data + row * a.row_stride;
    for (Index k = 0; k < depth; ++k) to[k * kTileRows] = from[k * a.col_stride];
  }
  product_columns<1, kTileCols>(c, {work, c.rows, depth, kTileRows, 0}, b, sign, 0, true);
}

/// The sum of the lanes, in the first lane.
template <int W>
RBFKIT_INLINE Number<W> total_of(Number<W> a) {
  if constexpr (W == 1) {
    return sum_lanes(a);
  } else {
    double lanes[W * kWidth];
#pragma GCC unroll 1
    for (Index half = kWidth / 2; half > 0; half /= 2) {
      store<W>(lanes, kWidth, a);
      a = a + load<W>(lanes + half, kWidth, half);
    }
    return a;
  }
}

/// Count columns of a, from `first`, against Cols columns of b, from `col`.
template <int W, int Count, int Cols>
[[gnu::flatten]] void dot_products(const Block& c, const Block& a, const Block& b, double sign,
                                   Index first, Index col) {
  Number<W> sum[Count * Cols];
#pragma GCC unroll 16
  for (Number<W>& entry : sum) entry = Vec(0.0);
  const auto step = [&](Index k, Index lanes) {
#pragma GCC unroll 8
    for (int i = 0; i < Count; ++i) {
      const Number<W> entry = load<W>(at(a, k, first + i), a.plane, lanes);
#pragma GCC unroll 2
      for (int j = 0; j < Cols; ++j) {
        sum[i * Cols + j] =
            accumulate(sum[i * Cols + j], entry, load<W>(at(b, k, col + j), b.plane, lanes));
      }
    }
  };
  Index k = 0;
  for (; W == 1 && k + kWidth <= a.rows; k += kWidth) step(k, kWidth);
  for (; k < a.rows; k += kWidth) step(k, least(a.rows - k, kWidth));
  const Block out = c;
#pragma GCC unroll 16
  for (int s = 0; s < Count * Cols; ++s) {
    double* to = at(out, first + s / Cols, col + s % Cols);
    if constexpr (W == 1) {
      *to += sign * sum_lanes(sum[s]);
    } else {
      const Number<W> total = scale_words(total_of<W>(sum[s]), Vec(sign));
      store<W>(to, out.plane, load<W>(to, out.plane, 1) + total, 1);
    }
  }
}

template <int W>
void inner_product(const Block& c, const Block& a, const Block& b, double sign) {
  const FlushSubnormals flush;
  constexpr int kCount = W == 1 ? 8 : 2;
  Index i = 0;
  for (; i + kCount <= c.rows; i += kCount) {
    Index j = 0;
    // Two columns of b in one pass keep a streaming from memory.
    if constexpr (W == 1) {
      constexpr int kPart = kWidth == 8 ? 8 : 4;
      for (; j + 2 <= c.cols; j += 2) {
        for (int part = 0; part < kCount; part += kPart)
          dot_products<W, kPart, 2>(c, a, b, sign, i + part, j);
      }
    }
    for (; j < c.cols; ++j) dot_products<W, kCount, 1>(c, a, b, sign, i, j);
  }
  for (; i < c.rows; ++i) {
    for (Index j = 0; j < c.cols; ++j) dot_products<W, 1, 1>(c, a, b, sign, i, j);
  }
}

inline void two_way_product(const Block& a, const double* x, double* y, const double* u,
                            double* v) {
  const FlushSubnormals flush;
  constexpr int kCols = 4;
  const Index rows = a.rows;
  for (Index first = 0; first < a.cols; first += kCols) {
    // Beyond the last column, that one stands in, times 0.
    const double* columns[kCols];
    Vec factors[kCols];
    Vec sums[kCols];
#pragma GCC unroll 4
    for (int j = 0; j < kCols; ++j) {
      columns[j] = at(a, 0, least(first + j, a.cols - 1));
      factors[j] = first + j < a.cols ? x[first + j] : 0.0;
      sums[j] = 0.0;
    }
    const auto step = [&](Index i, Index lanes) __attribute__((always_inline)) {
      const Vec across = load_vec(u + i, lanes);
      Vec down = load_vec(y + i, lanes);
#pragma GCC unroll 4
      for (int j = 0; j < kCols; ++j) {
        const Vec entry = load_vec(columns[j] + i, lanes);
        down = mul_add(entry, factors[j], down);
        sums[j] = mul_add(entry, across, sums[j]);
      }
      store_vec(y + i, down, lanes);
    };
    Index i = 0;
    for (; i + kWidth <= rows; i += kWidth) step(i, kWidth);
    if (i < rows) step(i, rows - i);
#pragma GCC unroll 4
    for (int j = 0; j < kCols; ++j) {
      if (first + j < a.cols) v[first + j] += sum_lanes(sums[j]);
    }
  }
}

template <int W>
void scale(const Block& given, const Words& factor) {
  const FlushSubnormals flush;
  const Block a = given;
  const Number<W> constant = broadcast<W>(factor.word);
  for (Index j = 0; j < a.cols; ++j) {
    double* const column = at(a, 0, j);
    Index i = 0;
    for (; W == 1 && i + kWidth <= a.rows; i += kWidth) {
      store<W>(column + i, a.plane, load<W>(column + i, a.plane) * constant);
    }
    for (; i < a.rows; i += kWidth) {
      const Index lanes = least(a.rows - i, kWidth);
      store<W>(column + i, a.plane, load<W>(column + i, a.plane, lanes) * constant, lanes);
    }
  }
}

inline Measure measure(const double* values, Index count, double* totals) {
  const FlushSubnormals flush;
  Vec sum = 0.0;
  Vec squares = 0.0;
  const auto step = [&](Index i, Index lanes) __attribute__((always_inline)) {
    const Vec size = abs(load_vec(values + i, lanes));
    sum = sum + size;
    squares = mul_add(size, size, squares);
    store_vec(totals + i, load_vec(totals + i, lanes) + size, lanes);
  };
  Index i = 0;
  for (; i + kWidth <= count; i += kWidth) step(i, kWidth);
  if (i < count) step(i, count - i);
  return {sum_lanes(sum), sum_lanes(squares)};
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
