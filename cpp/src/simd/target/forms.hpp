/// The functions that `simd::Fused` names, on vectors of doubles or of floats.
#pragma once

#include "simd/target/floats.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

/// g and its first two derivatives, each without its constant factor. The compiler drops those that
/// are not wanted.
template <class V>
struct Derived {
  V value;
  V slope;
  V curvature;
};

template <class V>
RBFKIT_INLINE V polynomial(const Radial& radial, V r) {
  V sum = radial.coefficients[radial.terms - 1].word[0];
  for (int k = radial.terms - 2; k >= 0; --k) sum = mul_add(sum, r, radial.coefficients[k].word[0]);
  return sum;
}

/// A kernel's evaluation, half done. A loop may start on the next vector of centres before it
/// finishes this one, because a whole exp or log is more than the processor can look past.
template <class V>
struct Started {
  V argument;
  Reduced<V> reduced;
  V inverse;
};

template <Fused Kind, class Job, class V>
RBFKIT_INLINE Started<V> start(const Job& job, V u, bool spare_divider = false) {
  if constexpr (Kind == Fused::ThinPlate || Kind == Fused::ThinPlate2) {
    return {u, start_log(u * job.scale), {}};
  } else if constexpr (Kind == Fused::Gaussian) {
    return {u, start_exp(u * -job.scale), {}};
  } else if constexpr (Kind == Fused::Laguerre) {
    const V t = min(u * job.scale, V(kExpLimit));
    return {t, start_exp(-t), {}};
  } else if constexpr (Kind == Fused::Exponential || Kind == Fused::Compact) {
    const Roots<V> roots = quick_roots(u * job.scale, spare_divider);
    const V r = min(roots.root, V(Kind == Fused::Compact ? 1.0 : kExpLimit));
    return {r, start_exp(-r), roots.inverse};
  } else if constexpr (Kind == Fused::Inverse || Kind == Fused::InverseSquare) {
    return {u, {}, {}};
  } else {
    const Roots<V> roots = quick_roots(u, spare_divider);
    return {u, {{}, roots.root}, roots.inverse};
  }
}

/// For the kinds that are a decay times a polynomial. Only with `Curved` is the job's `curvature`
/// read.
template <Fused Kind, bool Curved, class Job, class V>
RBFKIT_INLINE Derived<V> finish_product(const Job& job, const Started<V>& started) {
  const V r = started.argument;
  const V gap = V(1.0) - r;
  const auto least_power = static_cast<int>(job.slope.power.word[0]) - (Curved ? 1 : 0);
  V decay = Kind == Fused::Compact ? whole_power(gap, least_power) : finish_exp(started.reduced);
  V curvature{};
  if constexpr (Curved) {
    curvature = decay * polynomial(job.curvature, r);
    for (int i = 0; i < job.curvature.pole; ++i) curvature = curvature * started.inverse;
    if constexpr (Kind == Fused::Compact) decay = decay * gap;
  }
  V value = decay * polynomial(job.value, r);
  if constexpr (Kind == Fused::Compact) value = value * gap;
  const V slope = decay * polynomial(job.slope, r);
  return {value, Kind == Fused::Laguerre || job.slope.pole == 0 ? slope : slope * started.inverse,
          curvature};
}

template <Fused Kind, bool Curved = false, class Job, class V>
RBFKIT_INLINE Derived<V> finish(const Job& job, const Started<V>& started) {
  const V u = started.argument;
  const V r = started.reduced.rest;
  const V q = started.inverse;
  if constexpr (Kind == Fused::Inverse || Kind == Fused::InverseSquare) {
    const V inverse = quick_inverse(u);
    const V value = Kind == Fused::Inverse ? inverse : inverse * inverse;
    return {value, value * inverse, value * inverse * inverse};
  } else if constexpr (Kind == Fused::InverseRoot) {
    return {q, q * q * q, q * q * q * (q * q)};
  } else if constexpr (Kind == Fused::Root) {
    return {r, q, q * q * q};
  } else if constexpr (Kind == Fused::Root3) {
    return {r * u, r, q};
  } else if constexpr (Kind == Fused::Root5) {
    return {r * u * u, r * u, r};
  } else if constexpr (Kind == Fused::Root7) {
    return {r * (u * u) * u, r * (u * u), r * u};
  } else if constexpr (Kind == Fused::ThinPlate) {
    const V logarithm = finish_log(started.reduced);
    return {u * logarithm, logarithm + 1.0, quick_inverse(u)};
  } else if constexpr (Kind == Fused::ThinPlate2) {
    const V logarithm = finish_log(started.reduced);
    const V product = u * logarithm;
    return {product * u, mul_add(product, V(2.0), u), mul_add(logarithm, V(2.0), V(3.0))};
  } else if constexpr (Kind == Fused::Gaussian) {
    const V decay = finish_exp(started.reduced);
    return {decay, decay, decay};
  } else {
    return finish_product<Kind, Curved>(job, started);
  }
}

/// Calls `visit(axis)`, unrolled if the dimension is a constant. Dim is 0 if it is not.
template <int Dim, class Visit>
RBFKIT_INLINE void for_each_axis(Index dimension, const Visit& visit) {
  if constexpr (Dim > 0) {
#pragma GCC unroll 4
    for (Index k = 0; k < Dim; ++k) visit(k);
  } else {
    for (Index k = 0; k < dimension; ++k) visit(k);
  }
}

/// Calls `visit.operator()<kind>()`.
template <int Kind = static_cast<int>(Fused::Compact), class Visit>
RBFKIT_INLINE void with_kind(Fused kind, const Visit& visit) {
  if (kind == static_cast<Fused>(Kind)) {
    visit.template operator()<static_cast<Fused>(Kind)>();
  } else if constexpr (Kind > 0) {
    with_kind<Kind - 1>(kind, visit);
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
