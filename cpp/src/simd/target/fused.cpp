/// Kernel sums in double precision that go from coordinates to totals without leaving the
/// registers.
///
/// The lanes run over centres, so a single query uses the whole vector, and a query's result does
/// not depend on what else is evaluated with it.
#include "simd/target/stages.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {
namespace {

/// The other half of a mutual sum.
struct Reactions {
  const double* query_weights;
  double* totals;
};

template <Fused Kind, int Dim, bool Gradient, bool Mutual = false>
[[gnu::flatten]] void sum_group(const FusedSum& job, Index first, Reactions back) {
  constexpr Index kAxes = Dim > 0 ? Dim : kMaxFusedDimension;
  constexpr bool kAhead = is_transcendental(Kind);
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

  Started<Vec> next[kGroup];
  const auto start_at = [&](Index j, bool spare_divider = false) __attribute__((always_inline)) {
    Vec u[kGroup];
#pragma GCC unroll 4
    for (Vec& sum : u) sum = job.shift;
    for_each_axis<Dim>(dim, [&](Index k) {
      const Vec y = load_vec(at(job.centers, j, k));
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) u[q] = mul_add(y - x[k][q], y - x[k][q], u[q]);
    });
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) next[q] = start<Kind>(job, u[q], spare_divider);
  };

  const auto step = [&](Index j, bool spare_divider) __attribute__((always_inline)) {
    if constexpr (!kAhead) start_at(j, spare_divider);
    Started<Vec> current[kGroup];
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) current[q] = next[q];
    if constexpr (kAhead) start_at(least(j + kWidth, job.centers.rows - kWidth));
    const Vec weight = load_vec(job.weights + j);
    Vec slope[kGroup];
    Vec reaction = Mutual ? load_vec(back.totals + j) : Vec(0.0);
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) {
      const Derived<Vec> pair = finish<Kind>(job, current[q]);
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
  };
  // The turns go by the centres, so that every query meets the same roundings.
  constexpr bool kTurns = kWidth == 4 && Kind >= Fused::InverseRoot && !kAhead;
  if constexpr (kAhead) start_at(0);
  Index j = 0;
  for (; kTurns && j + 4 * kWidth <= job.centers.rows; j += 4 * kWidth) {
#pragma GCC unroll 1
    for (Index turn = 0; turn < 3; ++turn) step(j + turn * kWidth, false);
    step(j + 3 * kWidth, true);
  }
  for (; j < job.centers.rows; j += kWidth) step(j, false);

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

/// The values, with the same results as `sum_group`.
template <Fused Kind, bool Mutual>
void staged_group(const FusedSum& job, Index first, Reactions back) {
  Group<double> group;
  group.dimension = job.centers.cols;
  group.size = job.centers.rows;
  group.stride = job.centers.stride;
  group.centers = job.centers.data;
  group.weights = job.weights;
  group.reactions = back.totals;
  group.shift = job.shift;
  load_queries(group, job.queries, first, 1, back.query_weights, 1);
  double totals[kGroup];
  sum_in_stages<Kind, Mutual, Vec>(job, group, totals);
  for (Index q = 0; q < least(kGroup, job.queries.rows - first); ++q)
    job.out.data[first + q] = totals[q];
}

template <Fused Kind, bool Gradient, bool Mutual = false>
void sum_all(const FusedSum& job, Reactions back) {
  const Index dim = job.centers.cols;
  auto group =
      dim == 2 ? sum_group<Kind, 2, Gradient, Mutual> : sum_group<Kind, 3, Gradient, Mutual>;
  if (dim != 2 && dim != 3) {
    if constexpr (is_transcendental(Kind) && !Gradient) {
      group = staged_group<Kind, Mutual>;
    } else {
      group = sum_group<Kind, 0, Gradient, Mutual>;
    }
  }
  for (Index first = 0; first < job.queries.rows; first += kGroup) group(job, first, back);
}

void dispatch(const FusedSum& job, Reactions back) {
  const FlushSubnormals flush;
  with_kind(job.kind, [&]<Fused Kind>() {
    if (job.weights == nullptr) return fill_all<Kind>(job);
    if (back.totals != nullptr) return sum_all<Kind, false, true>(job, back);
    job.gradient ? sum_all<Kind, true>(job, back) : sum_all<Kind, false>(job, back);
  });
}

}  // namespace

void fused_sum(const FusedSum& sum) { dispatch(sum, {}); }

void mutual_sum(const FusedSum& sum, const double* query_weights, double* reactions) {
  dispatch(sum, {query_weights, reactions});
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
