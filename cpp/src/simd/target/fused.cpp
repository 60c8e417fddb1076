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

/// A kernel's evaluation, half done. The loop starts on the next vector of centres before it
/// finishes this one, because a whole exp or log is more than the processor can look past.
struct Started {
  Vec argument;
  Reduced reduced;
  Vec inverse;
};

template <Fused Kind>
RBFKIT_INLINE Started start(const FusedSum& job, Vec u) {
  if constexpr (Kind == Fused::ThinPlate || Kind == Fused::ThinPlate2) {
    return {u, start_log(u * job.scale), {}};
  } else if constexpr (Kind == Fused::Gaussian) {
    return {u, start_exp(u * -job.scale), {}};
  } else if constexpr (Kind == Fused::Laguerre) {
    const Vec t = min(u * job.scale, kExpLimit);
    return {t, start_exp(-t), {}};
  } else if constexpr (Kind == Fused::Exponential || Kind == Fused::Compact) {
    const Roots roots = quick_roots(u * job.scale);
    const Vec r = min(roots.root, Kind == Fused::Compact ? 1.0 : kExpLimit);
    return {r, start_exp(-r), roots.inverse};
  } else {
    return {u, {}, {}};
  }
}

template <Fused Kind>
RBFKIT_INLINE Pair finish(const FusedSum& job, const Started& started) {
  const Vec u = started.argument;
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
  } else if constexpr (Kind == Fused::ThinPlate) {
    const Vec logarithm = finish_log(started.reduced);
    return {u * logarithm, logarithm + 1.0};
  } else if constexpr (Kind == Fused::ThinPlate2) {
    const Vec product = u * finish_log(started.reduced);
    return {product * u, mul_add(product, 2.0, u)};
  } else if constexpr (Kind == Fused::Gaussian) {
    const Vec decay = finish_exp(started.reduced);
    return {decay, decay};
  } else {
    const Vec decay = Kind == Fused::Compact
                          ? whole_power(Vec(1.0) - u, static_cast<int>(job.slope.power.word[0]))
                          : finish_exp(started.reduced);
    Vec value = decay * polynomial(job.value, u);
    if constexpr (Kind == Fused::Compact) value = value * (Vec(1.0) - u);
    const Vec slope = decay * polynomial(job.slope, u);
    return {value,
            Kind == Fused::Laguerre || job.slope.pole == 0 ? slope : slope * started.inverse};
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

/// The other half of a mutual sum.
struct Reactions {
  const double* query_weights;
  double* totals;
};

template <Fused Kind, int Dim, bool Gradient, bool Mutual = false>
[[gnu::flatten]] void sum_group(const FusedSum& job, Index first, Reactions back) {
  constexpr Index kAxes = Dim > 0 ? Dim : kMaxFusedDimension;
  constexpr bool kAhead = Kind >= Fused::ThinPlate;
  const Index dim = job.centers.cols;
  double x[kAxes][kGroup];
  double own[kGroup];
  Vec value[kGroup];
  Vec gradient[kAxes][kGroup];
#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) {
    value[q] = 0.0;
    own[q] = Mutual && first + q < job.queries.rows ? back.query_weights[first + q] : 0;
    for_each_axis<Dim>(dim, [&](Index k) {
      x[k][q] = *at(job.queries, least(first + q, job.queries.rows - 1), k);
      if constexpr (Gradient) gradient[k][q] = 0.0;
    });
  }

  Started next[kGroup];
  const auto start_at = [&](Index j) {
    Vec u[kGroup];
#pragma GCC unroll 4
    for (Vec& sum : u) sum = job.shift;
    for_each_axis<Dim>(dim, [&](Index k) {
      const Vec y = load_vec(at(job.centers, j, k));
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) u[q] = mul_add(y - x[k][q], y - x[k][q], u[q]);
    });
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) next[q] = start<Kind>(job, u[q]);
  };

  if constexpr (kAhead) start_at(0);
  for (Index j = 0; j < job.centers.rows; j += kWidth) {
    if constexpr (!kAhead) start_at(j);
    Started current[kGroup];
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) current[q] = next[q];
    if constexpr (kAhead) start_at(least(j + kWidth, job.centers.rows - kWidth));
    const Vec weight = load_vec(job.weights + j);
    Vec slope[kGroup];
    Vec reaction = Mutual ? load_vec(back.totals + j) : Vec(0.0);
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) {
      const Pair pair = finish<Kind>(job, current[q]);
      value[q] = mul_add(pair.value, weight, value[q]);
      slope[q] = pair.slope * weight;
      if constexpr (Mutual) reaction = mul_add(pair.value, own[q], reaction);
    }
    if constexpr (Mutual) store_vec(back.totals + j, reaction);
    if constexpr (Gradient) {
      for_each_axis<Dim>(dim, [&](Index k) {
        const Vec y = load_vec(at(job.centers, j, k));
#pragma GCC unroll 4
        for (int q = 0; q < kGroup; ++q)
          gradient[k][q] = mul_add(-slope[q], y - x[k][q], gradient[k][q]);
      });
    }
  }

#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) {
    if (first + q >= job.queries.rows) break;
    *at(job.out, first + q, 0) = sum_lanes(value[q]);
    if constexpr (Gradient) {
      for_each_axis<Dim>(
          dim, [&](Index k) { *at(job.out, first + q, 1 + k) = sum_lanes(gradient[k][q]); });
    }
  }
}

/// out(j, i) = g(u_ij). The lanes run over the centres here too.
template <Fused Kind>
[[gnu::flatten]] void fill_all(const FusedSum& given) {
  const FusedSum job = given;
  for (Index first = 0; first < job.out.cols; first += kGroup) {
    for (Index j = 0; j < job.out.rows; j += kWidth) {
      Vec u[kGroup];
#pragma GCC unroll 4
      for (Vec& sum : u) sum = job.shift;
      for (Index k = 0; k < job.centers.cols; ++k) {
        const Vec y = load_vec(at(job.centers, j, k));
#pragma GCC unroll 4
        for (int q = 0; q < kGroup; ++q) {
          const Vec z = y - *at(job.queries, least(first + q, job.out.cols - 1), k);
          u[q] = mul_add(z, z, u[q]);
        }
      }
      const Index lanes = least(job.out.rows - j, kWidth);
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) {
        const Vec value = finish<Kind>(job, start<Kind>(job, u[q])).value;
        double* to = at(job.out, j, least(first + q, job.out.cols - 1));
        lanes == kWidth ? store_vec(to, value) : store_vec(to, value, lanes);
      }
    }
  }
}

template <Fused Kind, bool Gradient, bool Mutual = false>
void sum_all(const FusedSum& job, Reactions back) {
  const Index dim = job.centers.cols;
  constexpr int kOther = Mutual ? 1 : 0;  // mutual sums are in at most three dimensions
  const auto group = dim == 2   ? sum_group<Kind, 2, Gradient, Mutual>
                     : dim == 3 ? sum_group<Kind, 3, Gradient, Mutual>
                                : sum_group<Kind, kOther, Gradient, Mutual>;
  for (Index first = 0; first < job.queries.rows; first += kGroup) group(job, first, back);
}

template <int Kind>
void dispatch(const FusedSum& job, Reactions back) {
  constexpr auto kKind = static_cast<Fused>(Kind);
  if (job.kind == kKind) {
    if (job.weights == nullptr) return fill_all<kKind>(job);
    if (back.totals != nullptr) return sum_all<kKind, false, true>(job, back);
    job.gradient ? sum_all<kKind, true>(job, back) : sum_all<kKind, false>(job, back);
  } else if constexpr (Kind > 0) {
    dispatch<Kind - 1>(job, back);
  }
}

}  // namespace

void fused_sum(const FusedSum& sum) {
  const FlushSubnormals flush;
  dispatch<static_cast<int>(Fused::Compact)>(sum, {});
}

void mutual_sum(const FusedSum& sum, const double* query_weights, double* reactions) {
  const FlushSubnormals flush;
  dispatch<static_cast<int>(Fused::Compact)>(sum, {query_weights, reactions});
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
