/// Solves `LaneSystems`.
#pragma once

#include "simd/lanes.hpp"
#include "simd/target/elementary.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

/// The systems in one vector's worth of lanes.
template <int W>
class LaneSolver {
 public:
  using N = Number<W>;

  RBFKIT_INLINE LaneSolver(const LaneSystems& systems, Index lane) : s_(systems) {
    s_.a += lane;
    s_.b += lane;
    if (s_.terms > 0) {  // Otherwise these may be null.
      s_.p += lane;
      s_.c += lane;
    }
    s_.work += lane;
    s_.independence += lane;
    s_.growth += lane;
    s_.condition += lane;
  }

  RBFKIT_INLINE void solve() const {
    Vec size = 0.0;
    for (Index i = 0; i < s_.size; ++i) size = max(size, abs(load_vec(row(i))));
    Vec largest = 0.0;
    for (Index k = 0; k < s_.terms; ++k) largest = max(largest, abs(leading(get(s_.c, k))));
    const Vec unit = select(Vec(0.0) < largest, Vec(1.0) / largest, Vec(0.0));
    Vec squares = 0.0;
    Vec independence = __builtin_inf();
    for (Index k = 0; k < s_.terms; ++k) {
      const Vec distance = constrain(k);
      independence = select(distance < independence, distance, independence);
      const Vec fixed = leading(get(s_.b, k)) * unit;
      squares = mul_add(fixed, fixed, squares);
    }
    store_vec(s_.independence, independence);
    store_vec(s_.growth, sqrt(squares));
    store_vec(s_.condition, size * eliminate());
    for (Index i = s_.size - 1; i > s_.terms; --i) {
      subtract(s_.b, get(s_.b, i), row(i), s_.terms, i);
    }
    for (Index k = s_.terms - 1; k >= 0; --k) reflect(s_.b, k, get(s_.c, k));
  }

 private:
  RBFKIT_INLINE N get(const double* from, Index i) const {
    return load<W>(from + kLanes * i, s_.plane);
  }
  RBFKIT_INLINE void put(double* to, Index i, N value) const {
    store<W>(to + kLanes * i, s_.plane, value);
  }
  [[nodiscard]] RBFKIT_INLINE double* row(Index i) const { return s_.a + kLanes / 2 * i * (i + 1); }
  [[nodiscard]] RBFKIT_INLINE double* column(Index k) const {
    return s_.p + kLanes * k * s_.p_stride;
  }

  /// Multi-word steps are long, and one copy of each keeps the build short. A call passes vectors
  /// through memory, by halves with AVX2, so the inner loops have their own `mul_add`.
  [[gnu::noinline, gnu::flatten]] static N shared_step(N a, N b, N c) { return mul_add(a, b, c); }
  [[gnu::noinline, gnu::flatten]] static N inverse(N a) { return N(1.0) / a; }
  RBFKIT_INLINE static N step(N a, N b, N c = Vec(0.0)) {
    if constexpr (W == 1) {
      return mul_add(a, b, c);
    } else {
      return shared_step(a, b, c);
    }
  }

  RBFKIT_INLINE N dot(const double* x, const double* y, Index first) const {
    N sum = Vec(0.0);
    for (Index i = first; i < s_.size; ++i) sum = mul_add(get(x, i), get(y, i), sum);
    return sum;
  }

  /// y -= factor x
  RBFKIT_INLINE void subtract(double* y, N factor, const double* x, Index first, Index end) const {
    factor = -factor;
    for (Index i = first; i < end; ++i) put(y, i, mul_add(factor, get(x, i), get(y, i)));
  }

  /// Applies I - tau v v^T, where v is column k of P from its diagonal down.
  RBFKIT_INLINE void reflect(double* y, Index k, N tau) const {
    subtract(y, step(tau, dot(column(k), y, k)), column(k), k, s_.size);
  }

  /// Adds to u = A v what the lower triangle has in Rows rows from i, and their mirror image.
  template <int Rows>
  RBFKIT_INLINE void multiply(double* u, const double* v, Index k, Index i) const {
    N own[Rows];
    N sum[Rows];
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r) {
      own[r] = get(v, i + r);
      sum[r] = Vec(0.0);
    }
    for (Index j = k; j < i; ++j) {
      const N other = get(v, j);
      N total = get(u, j);
#pragma GCC unroll 4
      for (int r = 0; r < Rows; ++r) {
        const N entry = get(row(i + r), j);
        sum[r] = mul_add(entry, other, sum[r]);
        total = mul_add(entry, own[r], total);
      }
      put(u, j, total);
    }
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r) {
#pragma GCC unroll 4
      for (int c = 0; c < Rows; ++c) {
        sum[r] = step(c < r ? get(row(i + r), i + c) : get(row(i + c), i + r), own[c], sum[r]);
      }
      put(u, i + r, sum[r]);
    }
  }

  /// Subtracts v u^T + u v^T from those rows.
  template <int Rows>
  RBFKIT_INLINE void update(const double* u, const double* v, Index k, Index i) const {
    N own_u[Rows];
    N own_v[Rows];
#pragma GCC unroll 4
    for (int r = 0; r < Rows; ++r) {
      own_u[r] = -get(u, i + r);
      own_v[r] = -get(v, i + r);
    }
    const auto change = [&](Index j, int first) __attribute__((always_inline)) {
      const N other_u = get(u, j);
      const N other_v = get(v, j);
#pragma GCC unroll 4
      for (int r = first; r < Rows; ++r) {
        double* const a = row(i + r);
        put(a, j, mul_add(own_v[r], other_u, mul_add(own_u[r], other_v, get(a, j))));
      }
    };
    for (Index j = k; j <= i; ++j) change(j, 0);
#pragma GCC unroll 4
    for (int c = 1; c < Rows; ++c) change(i + c, c);
  }

  /// Applies reflector k on both sides of A. In double, four rows at a time share their loads.
  RBFKIT_INLINE void conjugate(Index k, N tau) const {
    constexpr int kRows = W == 1 ? 4 : 1;
    const double* const v = column(k);
    double* const u = s_.work;
    const Index grouped = k + (s_.size - k) % kRows;
    for (Index i = k; i < grouped; ++i) multiply<1>(u, v, k, i);
    for (Index i = grouped; i < s_.size; i += kRows) multiply<kRows>(u, v, k, i);
    for (Index i = k; i < s_.size; ++i) put(u, i, step(get(u, i), tau));
    subtract(u, scale_words(step(tau, dot(u, v, k)), Vec(0.5)), v, k, s_.size);
    for (Index i = k; i < grouped; ++i) update<1>(u, v, k, i);
    for (Index i = grouped; i < s_.size; i += kRows) update<kRows>(u, v, k, i);
  }

  /// Uses constraint k to fix one unknown, which it leaves in b, with the reflector's tau in c.
  /// Returns the length of what was left of the column.
  [[nodiscard]] RBFKIT_INLINE Vec constrain(Index k) const {
    double* const v = column(k);
    const N length = sqrt(dot(v, v, k));
    const N head = select(leading(get(v, k)) < 0.0, length, -length);
    put(v, k, get(v, k) - head);
    const N tau = -inverse(step(head, get(v, k)));
    const N fixed = step(get(s_.c, k), inverse(head));
    put(s_.c, k, tau);
    for (Index j = k + 1; j < s_.terms; ++j) {
      reflect(column(j), k, tau);
      put(s_.c, j, step(-fixed, get(column(j), k), get(s_.c, j)));
    }
    reflect(s_.b, k, tau);
    conjugate(k, tau);
    put(s_.b, k, fixed);
    for (Index i = k + 1; i < s_.size; ++i) {
      put(s_.b, i, step(-fixed, get(row(i), k), get(s_.b, i)));
    }
    return leading(length);
  }

  /// To entry k of Rows rows from i, adds the product of the entries before it with v.
  template <int Rows>
  RBFKIT_INLINE void gather(const double* v, Index k, Index i) const {
    N sum[Rows];
#pragma GCC unroll 8
    for (int r = 0; r < Rows; ++r) sum[r] = get(row(i + r), k);
    for (Index j = s_.terms; j < k; ++j) {
      const N other = get(v, j);
#pragma GCC unroll 8
      for (int r = 0; r < Rows; ++r) sum[r] = mul_add(get(row(i + r), j), other, sum[r]);
    }
#pragma GCC unroll 8
    for (int r = 0; r < Rows; ++r) put(row(i + r), k, sum[r]);
  }

  /// Factorises what is left of A and applies (L D)^-1 to b. Returns e^T A^-1 e, for signs e that
  /// are picked along the way to make it large.
  ///
  /// A column is summed in registers from those before it. Rows from k on hold L D, and those
  /// above hold L, with D^-1 on the diagonal.
  [[nodiscard]] RBFKIT_INLINE Vec eliminate() const {
    constexpr int kRows = W == 1 ? 6 : 1;
    double* const negated = s_.work;
    double* const probe = s_.work + kLanes * s_.size;
    Vec estimate = 0.0;
    for (Index k = s_.terms; k < s_.size; ++k) {
      double* const a = row(k);
      N known = get(s_.b, k);
      Vec y = 0.0;
      for (Index j = s_.terms; j < k; ++j) {
        const N entry = -get(a, j);
        const N l = step(entry, get(row(j), j));
        put(negated, j, l);
        known = step(entry, get(s_.b, j), known);
        y = mul_add(leading(l), load_vec(probe + kLanes * j), y);
      }
      Index i = k;
      for (; i + kRows <= s_.size; i += kRows) gather<kRows>(negated, k, i);
      for (; W == 1 && i + 2 <= s_.size; i += 2) gather<2>(negated, k, i);
      if (i < s_.size) gather<1>(negated, k, i);
      for (Index j = s_.terms; j < k; ++j) put(a, j, -get(negated, j));

      const N factor = inverse(get(a, k));
      put(a, k, factor);
      put(s_.b, k, step(known, factor));
      y = y + select(y < 0.0, Vec(-1.0), Vec(1.0));
      store_vec(probe + kLanes * k, y);
      estimate = estimate +
                 select(Vec(0.0) < leading(factor), y * y * leading(factor), Vec(__builtin_inf()));
    }
    return estimate;
  }

  LaneSystems s_;
};

template <int W>
void solve_lanes(const LaneSystems& systems) {
  const FlushSubnormals flush;
  for (Index lane = 0; lane < kLanes; lane += kWidth) LaneSolver<W>(systems, lane).solve();
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
