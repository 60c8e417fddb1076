/// The steps that make a tile of a kernel matrix: distances, radial functions, and their products
/// with coordinate differences.
#pragma once

#include "simd/target/elementary.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

template <int W>
void squared_distances(const Block& out, const Block& x, const Block& y, const Words& factor) {
  const Number<W> scale = broadcast<W>(factor.word);
  for (Index j = 0; j < out.cols; ++j) {
    for (Index i = 0; i < out.rows; i += kWidth) {
      Number<W> z = load<W>(at(x, i, 0), x.plane) - broadcast<W>(at(y, j, 0), y.plane);
      Number<W> sum = z * z;
      for (Index k = 1; k < x.cols; ++k) {
        z = load<W>(at(x, i, k), x.plane) - broadcast<W>(at(y, j, k), y.plane);
        sum = accumulate(sum, z, z);
      }
      store<W>(at(out, i, j), out.plane, sum * scale);
    }
  }
}

template <int W>
void differences(const Block& out, const Block& x, const Block& y, const Words& factor) {
  const Number<W> scale = broadcast<W>(factor.word);
  for (Index j = 0; j < out.cols; ++j) {
    const Number<W> other = broadcast<W>(y.data + j, y.plane);
    for (Index i = 0; i < out.rows; i += kWidth) {
      store<W>(at(out, i, j), out.plane, (load<W>(x.data + i, x.plane) - other) * scale);
    }
  }
}

template <int W>
void monomial(const Block& out, const Words& factor, const Block* blocks, int count, bool add) {
  const FlushSubnormals flush;
  const Number<W> constant = broadcast<W>(factor.word);
  for (Index i = 0; i < out.rows * out.cols; i += kWidth) {
    Number<W> term = constant;
    for (int k = 0; k < count; ++k) term = term * load<W>(blocks[k].data + i, blocks[k].plane);
    // Adding 0 turns -0 into 0.
    term = term + (add ? load<W>(out.data + i, out.plane) : Number<W>(0.0));
    store<W>(out.data + i, out.plane, term);
  }
}

/// Evaluates a Radial in passes over a tile that stays in cache.
///
/// Short loops let the processor overlap the long dependency chains of neighbouring vectors, and
/// each multi-word function is compiled once instead of once for every form that uses it.
template <int W>
class RadialPasses {
 public:
  using N = Number<W>;
  static constexpr Index kSize = 256;

  RadialPasses(const Radial& radial, Index size) : radial_(radial), size_(size) {}

  void run(const double* t, Index t_plane, double* out, Index out_plane) {
    const N floor = Vec(radial_.floor);
    for (Index i = 0; i < size_; i += kWidth) {
      const N given = load<W>(t + i, t_plane);
      put(argument_, i, select(leading(given) < radial_.floor, floor, given));
    }
    form();
    for (Index i = 0; i < size_; i += kWidth) {
      const Mask below = load_vec(t + i) < radial_.floor;
      store<W>(out + i, out_plane, select(below, N(0.0), get(result_, i)));
    }
  }

 private:
  RBFKIT_INLINE static N get(const double* from, Index i) { return load<W>(from + i, kSize); }
  RBFKIT_INLINE static void put(double* to, Index i, N value) { store<W>(to + i, kSize, value); }

  template <class Function>
  RBFKIT_INLINE void map(double* to, const double* from, const Function& function) const {
    for (Index i = 0; i < size_; i += kWidth) put(to, i, function(get(from, i)));
  }

  void form() {
    switch (radial_.form) {
      case Form::Gaussian:
        decay();
        return;
      case Form::ShiftedPower:
        map(argument_, argument_, [](N t) { return t + Vec(1.0); });
        power();
        polynomial();
        return;
      case Form::Power:
        power();
        if (radial_.terms > 1) logarithm(argument_);
        polynomial();
        return;
      case Form::Exponential:
        root(argument_);
        decay();
        pole();
        return;
      case Form::Compact:
      case Form::Continued:
        root(argument_);
        if (radial_.form == Form::Compact) clamp(1.0);
        map(result_, argument_, [](N r) { return -r + Vec(1.0); });
        if (radial_.form == Form::Compact && radial_.power.word[0] == 0) {
          map(result_, result_, [](N gap) { return select(Vec(0.0) < leading(gap), N(1.0), gap); });
        } else {
          raise(result_, static_cast<int>(radial_.power.word[0]));
        }
        polynomial();
        pole();
        return;
    }
  }

  /// result = exp(-argument) P(argument)
  void decay() {
    clamp(kExpLimit);
    map(result_, argument_, [](N x) { return -x; });
    exponential();
    polynomial();
  }

  /// result = argument^power, without logarithms where the power is a multiple of a half.
  void power() {
    const Words& p = radial_.power;
    const double twice = 2 * p.word[0];
    map(result_, argument_, [](N t) { return t; });
    if (p.word[1] == 0 && __builtin_fabs(twice) <= 128 && twice == static_cast<int>(twice)) {
      const int halves = static_cast<int>(__builtin_fabs(twice));
      if (halves % 2 != 0) root(result_);
      if (twice < 0) invert(result_);
      raise(result_, halves % 2 != 0 ? halves : halves / 2);
      return;
    }
    logarithm(result_);
    map(result_, result_, [&](N y) {
      y = y * broadcast<W>(p.word);
      return select(leading(y) < kExpLimit, y, N(kExpLimit));
    });
    exponential();
  }

  /// result *= P(argument)
  void polynomial() {
    const Words* p = radial_.coefficients;
    const int terms = radial_.terms;
    if (terms == 1 && p->word[0] == 1 && p->word[1] == 0) return;
    for (Index i = 0; i < size_; i += kWidth) {
      const N x = get(argument_, i);
      N sum = broadcast<W>(p[terms - 1].word);
      for (int k = terms - 2; k >= 0; --k) sum = mul_add(sum, x, broadcast<W>(p[k].word));
      put(result_, i, get(result_, i) * sum);
    }
  }

  /// result /= argument^pole
  void pole() {
    if (radial_.pole == 0) return;
    invert(argument_);
    raise(argument_, radial_.pole);
    for (Index i = 0; i < size_; i += kWidth) put(result_, i, get(result_, i) * get(argument_, i));
  }

  void clamp(double limit) {
    map(argument_, argument_, [&](N x) {
      // The second word decides when the first is at the limit.
      const Vec excess = (leading(x) - limit) + (W > 1 ? word_of(x, 1) : Vec(0.0));
      return select(excess < 0.0, x, N(limit));
    });
  }

  [[gnu::noinline, gnu::flatten]] void exponential() {
    map(result_, result_, [](N x) { return exp(x); });
  }
  [[gnu::noinline, gnu::flatten]] void logarithm(double* values) const {
    map(values, values, [](N x) { return log(x); });
  }
  [[gnu::noinline, gnu::flatten]] void root(double* values) const {
    map(values, values, [](N x) { return sqrt(x); });
  }
  [[gnu::noinline, gnu::flatten]] void invert(double* values) const {
    map(values, values, [](N x) { return N(1.0) / x; });
  }
  [[gnu::noinline, gnu::flatten]] void raise(double* values, int exponent) const {
    if (exponent != 1) map(values, values, [&](N x) { return whole_power(x, exponent); });
  }

  alignas(64) double argument_[W * kSize];
  alignas(64) double result_[W * kSize];
  const Radial& radial_;
  Index size_;
};

template <int W>
void radial(const Block& out, const Block& t, const Radial& radial) {
  const FlushSubnormals flush;
  const Index size = out.rows * out.cols;
  for (Index i = 0; i < size; i += RadialPasses<W>::kSize) {
    RadialPasses<W> passes(radial, least(size - i, RadialPasses<W>::kSize));
    passes.run(t.data + i, t.plane, out.data + i, out.plane);
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
