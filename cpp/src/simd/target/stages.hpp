/// Sums of the values of kernels that take an exp or a log, in either precision.
///
/// From coordinates to such a value is a longer chain than the processor can look past. So a block
/// of centres goes through three short loops: distances, the start of the kernel, and the rest.
#pragma once

#include "simd/target/forms.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

/// Queries that share each load of the centres. Their independent chains also hide latency.
constexpr int kGroup = 4;

constexpr bool is_transcendental(Fused kind) { return kind >= Fused::ThinPlate; }

/// Some queries, and the centres that they meet.
template <class Real>
struct Group {
  Index dimension;
  Index size;  ///< of the centres: a whole number of vectors
  Index stride;
  const Real* centers;
  const Real* weights;
  Real* reactions;  ///< used if the queries act on the centres too
  Real shift;
  Real x[kMaxFusedDimension][kGroup];
  Real own[kGroup];  ///< the weights of the queries
};

/// Those from row `first`, times the units. Beyond the last, it stands in without a weight.
template <class Real>
RBFKIT_INLINE void load_queries(Group<Real>& group, const Block& queries, Index first, double unit,
                                const double* weights, double weight_unit) {
#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) {
    const Index row = least(first + q, queries.rows - 1);
    for (Index k = 0; k < group.dimension; ++k)
      group.x[k][q] = static_cast<Real>(unit * *at(queries, row, k));
    group.own[q] =
        static_cast<Real>(weights != nullptr && row == first + q ? weight_unit * weights[row] : 0);
  }
}

/// For `vectors` vectors of centres from `first`. `out` has room for an even number.
template <class V, class Real>
[[gnu::noinline]] void group_distances(const Group<Real>& __restrict group, Index first,
                                       Index vectors, V (*out)[kGroup]) {
  constexpr Index kStep = sizeof(V) / sizeof(Real);
  for (Index v = 0; v < vectors; v += 2) {
    V u[2][kGroup];
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) u[0][q] = u[1][q] = group.shift;
    const Real* from = group.centers + first + v * kStep;
    const Index second = v + 1 < vectors ? kStep : 0;
    for (Index k = 0; k < group.dimension; ++k, from += group.stride) {
      const V a = load_vec(from);
      const V b = load_vec(from + second);
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) {
        const V x = group.x[k][q];
        u[0][q] = mul_add(a - x, a - x, u[0][q]);
        u[1][q] = mul_add(b - x, b - x, u[1][q]);
      }
    }
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) {
      out[v][q] = u[0][q];
      out[v + 1][q] = u[1][q];
    }
  }
}

template <Fused Kind, bool Mutual, class V, class Job, class Real>
[[gnu::flatten]] void sum_in_stages(const Job& __restrict job, const Group<Real>& __restrict group,
                                    double* totals) {
  constexpr Index kStep = sizeof(V) / sizeof(Real);
  constexpr Index kVectors = 16;
  V arguments[kVectors][kGroup];
  Reduced<V> reduced[kVectors][kGroup];
  V sums[kGroup];
#pragma GCC unroll 4
  for (V& sum : sums) sum = 0.0;
  for (Index first = 0; first < group.size; first += kVectors * kStep) {
    const Index vectors = least(kVectors, (group.size - first) / kStep);
    group_distances(group, first, vectors, arguments);
    for (Index v = 0; v < vectors; ++v) {
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) {
        // In double, every query must meet the same roundings.
        const Started<V> started = start<Kind>(job, arguments[v][q], kStep > kWidth && q % 2 == 0);
        arguments[v][q] = started.argument;
        if constexpr (Kind == Fused::Compact) continue;
        reduced[v][q].exponent = started.reduced.exponent;
        reduced[v][q].rest = started.reduced.rest;
      }
    }
    for (Index v = 0, j = first; v < vectors; ++v, j += kStep) {
      const V weight = load_vec(group.weights + j);
      V reaction = Mutual ? load_vec(group.reactions + j) : V(0.0);
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) {
        const Started<V> started{
            arguments[v][q], Kind == Fused::Compact ? Reduced<V>{} : reduced[v][q], {}};
        const V value = finish<Kind>(job, started).value;
        sums[q] = mul_add(value, weight, sums[q]);
        if constexpr (Mutual) reaction = mul_add(value, group.own[q], reaction);
      }
      if constexpr (Mutual) store_vec(group.reactions + j, reaction);
    }
  }
#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) totals[q] = sum_lanes(sums[q]);
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
