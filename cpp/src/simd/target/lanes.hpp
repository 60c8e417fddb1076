/// The routines behind RBF-FD weights: ranking neighbours, and one stencil to each lane.
#pragma once

#include "simd/lanes.hpp"
#include "simd/target/elementary.hpp"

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

/// The systems in one vector's worth of lanes.
template <int W>
class LaneSolver {
 public:
  using N = Number<W>;

  RBFKIT_INLINE LaneSolver(const LaneSystems& systems, Index lane) : s_(systems) {
    s_.a += lane;
    s_.p += lane;
    s_.b += lane;
    s_.c += lane;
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

  /// Multi-word steps are long. One copy of each keeps the build short, and costs no speed.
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
    for (Index i = first; i < s_.size; ++i) sum = step(get(x, i), get(y, i), sum);
    return sum;
  }

  /// y -= factor x
  RBFKIT_INLINE void subtract(double* y, N factor, const double* x, Index first, Index end) const {
    factor = -factor;
    for (Index i = first; i < end; ++i) put(y, i, step(factor, get(x, i), get(y, i)));
  }

  /// Applies I - tau v v^T, where v is column k of P from its diagonal down.
  RBFKIT_INLINE void reflect(double* y, Index k, N tau) const {
    subtract(y, step(tau, dot(column(k), y, k)), column(k), k, s_.size);
  }

  /// The same on both sides of A, as A - v u^T - u v^T.
  RBFKIT_INLINE void conjugate(Index k, N tau) const {
    const double* const v = column(k);
    double* const u = s_.work;
    for (Index i = k; i < s_.size; ++i) {
      const double* const a = row(i);
      const N own = get(v, i);
      N sum = step(get(a, i), own);
      for (Index j = k; j < i; ++j) {
        const N entry = get(a, j);
        sum = step(entry, get(v, j), sum);
        put(u, j, step(entry, own, get(u, j)));
      }
      put(u, i, sum);
    }
    for (Index i = k; i < s_.size; ++i) put(u, i, step(get(u, i), tau));
    subtract(u, scale_words(step(tau, dot(u, v, k)), Vec(0.5)), v, k, s_.size);
    for (Index i = k; i < s_.size; ++i) {
      double* const a = row(i);
      const N v_i = -get(v, i);
      const N u_i = -get(u, i);
      for (Index j = k; j <= i; ++j) {
        put(a, j, step(v_i, get(u, j), step(u_i, get(v, j), get(a, j))));
      }
    }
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

  /// Factorises what is left of A and applies (L D)^-1 to b. Returns e^T A^-1 e, for signs e that
  /// are picked along the way to make it large.
  [[nodiscard]] RBFKIT_INLINE Vec eliminate() const {
    double* const saved = s_.work;
    double* const probe = s_.work + kLanes * s_.size;
    for (Index i = s_.terms; i < s_.size; ++i) store_vec(probe + kLanes * i, 0.0);
    Vec estimate = 0.0;
    for (Index k = s_.terms; k < s_.size; ++k) {
      const N factor = inverse(get(row(k), k));
      const N known = get(s_.b, k);
      Vec y = load_vec(probe + kLanes * k);
      y = y + select(y < 0.0, Vec(-1.0), Vec(1.0));
      estimate = estimate +
                 select(Vec(0.0) < leading(factor), y * y * leading(factor), Vec(__builtin_inf()));
      put(s_.b, k, step(known, factor));
      for (Index i = k + 1; i < s_.size; ++i) {
        double* const a = row(i);
        put(saved, i, get(a, k));
        const N l = step(get(a, k), factor);
        put(a, k, l);
        subtract(a, l, saved, k + 1, i + 1);
        put(s_.b, i, step(-l, known, get(s_.b, i)));
        store_vec(probe + kLanes * i, mul_add(-leading(l), y, load_vec(probe + kLanes * i)));
      }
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
