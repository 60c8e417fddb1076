/// Kernel sums in double precision that go from coordinates to totals without leaving the
/// registers.
///
/// The lanes run over centres, so a single query uses the whole vector, and a query's result does
/// not depend on what else is evaluated with it.
#include "simd/target/elementary.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {
namespace {

/// Queries that share each load of the centres. Their independent chains also hide latency.
constexpr int kGroup = 4;

/// g and h of FusedSum. The compiler drops h where no gradient is wanted.
struct Pair {
  Vec value;
  Vec slope;
};

RBFKIT_INLINE Vec polynomial(const Radial& radial, Vec r) {
  Vec sum = radial.coefficients[radial.terms - 1].word[0];
  for (int k = radial.terms - 2; k >= 0; --k) sum = mul_add(sum, r, radial.coefficients[k].word[0]);
  return sum;
}

template <Fused Kind>
RBFKIT_INLINE Pair profile(const FusedSum& job, Vec u) {
  if constexpr (Kind == Fused::Inverse) {
    const Vec q = quick_inverse(u);
    return {q, q * q};
  } else if constexpr (Kind == Fused::InverseSquare) {
    const Vec q = quick_inverse(u);
    return {q * q, q * q * q};
  } else if constexpr (Kind == Fused::InverseRoot) {
    const Vec q = quick_roots(u).inverse;
    return {q, q * q * q};
  } else if constexpr (Kind == Fused::Root) {
    const Roots r = quick_roots(u);
    return {r.root, r.inverse};
  } else if constexpr (Kind == Fused::Root3) {
    const Vec r = quick_roots(u).root;
    return {r * u, r};
  } else if constexpr (Kind == Fused::Root5) {
    const Vec cube = quick_roots(u).root * u;
    return {cube * u, cube};
  } else if constexpr (Kind == Fused::Root7) {
    const Vec fifth = quick_roots(u).root * (u * u);
    return {fifth * u, fifth};
  } else if constexpr (Kind == Fused::ThinPlate2) {
    const Vec product = u * log(u * job.scale);
    return {product * u, mul_add(product, 2.0, u)};
  } else if constexpr (Kind == Fused::ThinPlate) {
    const Vec logarithm = log(u * job.scale);
    return {u * logarithm, logarithm + 1.0};
  } else if constexpr (Kind == Fused::Gaussian) {
    const Vec decay = exp(u * -job.scale);
    return {decay, decay};
  } else if constexpr (Kind == Fused::Laguerre) {
    const Vec t = min(u * job.scale, kExpLimit);
    const Vec decay = exp(-t);
    return {decay * polynomial(job.value, t), decay * polynomial(job.slope, t)};
  } else {
    const Roots roots = quick_roots(u * job.scale);
    const Vec r = min(roots.root, Kind == Fused::Compact ? 1.0 : kExpLimit);
    const Vec decay = Kind == Fused::Compact
                          ? whole_power(Vec(1.0) - r, static_cast<int>(job.slope.power.word[0]))
                          : exp(-r);
    Vec value = decay * polynomial(job.value, r);
    if constexpr (Kind == Fused::Compact) value = value * (Vec(1.0) - r);
    const Vec slope = decay * polynomial(job.slope, r);
    return {value, job.slope.pole == 0 ? slope : slope * roots.inverse};
  }
}

/// Dim is the dimension, or 0 if that is known only at run time.
template <Fused Kind, int Dim, bool Gradient>
void sum_group(const FusedSum& job, Index first) {
  constexpr Index kAxes = Dim > 0 ? Dim : kMaxFusedDimension;
  const Index dim = Dim > 0 ? Dim : job.centers.cols;
  double x[kAxes][kGroup];
  Vec value[kGroup];
  Vec gradient[kAxes][kGroup];
#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) {
    value[q] = 0.0;
    for (Index k = 0; k < dim; ++k) {
      x[k][q] = *at(job.queries, least(first + q, job.queries.rows - 1), k);
      if constexpr (Gradient) gradient[k][q] = 0.0;
    }
  }

  for (Index j = 0; j < job.centers.rows; j += kWidth) {
    Vec u[kGroup];
#pragma GCC unroll 4
    for (Vec& sum : u) sum = job.shift;
    for (Index k = 0; k < dim; ++k) {
      const Vec y = load_vec(at(job.centers, j, k));
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) u[q] = mul_add(y - x[k][q], y - x[k][q], u[q]);
    }
    const Vec weight = load_vec(job.weights + j);
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) {
      const Pair pair = profile<Kind>(job, u[q]);
      value[q] = mul_add(pair.value, weight, value[q]);
      u[q] = pair.slope * weight;
    }
    if constexpr (Gradient) {
      for (Index k = 0; k < dim; ++k) {
        const Vec y = load_vec(at(job.centers, j, k));
#pragma GCC unroll 4
        for (int q = 0; q < kGroup; ++q)
          gradient[k][q] = mul_add(-u[q], y - x[k][q], gradient[k][q]);
      }
    }
  }

#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) {
    if (first + q >= job.queries.rows) break;
    *at(job.out, first + q, 0) = sum_lanes(value[q]);
    if constexpr (Gradient) {
      for (Index k = 0; k < dim; ++k) *at(job.out, first + q, 1 + k) = sum_lanes(gradient[k][q]);
    }
  }
}

template <Fused Kind, bool Gradient>
void sum_all(const FusedSum& job) {
  const Index dim = job.centers.cols;
  const auto group = dim == 2   ? sum_group<Kind, 2, Gradient>
                     : dim == 3 ? sum_group<Kind, 3, Gradient>
                                : sum_group<Kind, 0, Gradient>;
  for (Index first = 0; first < job.queries.rows; first += kGroup) group(job, first);
}

template <int Kind>
void dispatch(const FusedSum& job) {
  constexpr auto kKind = static_cast<Fused>(Kind);
  if (job.kind == kKind) {
    job.gradient ? sum_all<kKind, true>(job) : sum_all<kKind, false>(job);
  } else if constexpr (Kind > 0) {
    dispatch<Kind - 1>(job);
  }
}

}  // namespace

void fused_sum(const FusedSum& sum) {
  const FlushSubnormals flush;
  dispatch<static_cast<int>(Fused::Compact)>(sum);
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
