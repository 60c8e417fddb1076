/// Kernel sums in single precision, which take a third of the time of those in double.
#pragma once

#include "simd/expansions.hpp"
#include "simd/target/forms.hpp"

namespace rbfkit::simd::RBFKIT_TARGET::single {

constexpr int kGroup = 4;
/// The floats that hold a block of centres, their weights and their reactions.
constexpr Index kRoom = 4096;
/// No sum in single precision has more terms than this, which bounds its rounding.
constexpr Index kMostTerms = 64;

struct Cubic {
  float coefficients[kMostSingleTerms];
};

RBFKIT_INLINE Floats polynomial(const Cubic& cubic, Floats r) {
  const float* const c = cubic.coefficients;
  return mul_add(mul_add(mul_add(Floats(c[3]), r, c[2]), r, c[1]), r, c[0]);
}

struct Job {
  float shift;
  float scale;
  Cubic value;
  Radial slope;
  Index dimension;
  Index centers;  ///< a multiple of kFloatWidth
  /// Each coordinate of the centres in turn, then their weights, then their reactions.
  float* columns;
  float x[kMaxFusedDimension][kGroup];
  float own[kGroup];
};

template <Fused Kind, int Dim, bool Mutual>
[[gnu::flatten]] void sum_group(const Job& __restrict job, double* totals) {
  const Index dimension = job.dimension;
  const Index centers = job.centers;
  const float* const weights = job.columns + dimension * centers;
  float* const reactions = job.columns + (dimension + 1) * centers;
  Floats sums[kGroup];
#pragma GCC unroll 4
  for (Floats& sum : sums) sum = 0.0;
  Started<Floats> next[kGroup];
  const auto start_at = [&](Index j) __attribute__((always_inline)) {
    Floats u[kGroup];
#pragma GCC unroll 4
    for (Floats& sum : u) sum = job.shift;
    for_each_axis<Dim>(dimension, [&](Index k) {
      const Floats y = load_vec(job.columns + k * centers + j);
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) u[q] = mul_add(y - job.x[k][q], y - job.x[k][q], u[q]);
    });
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) next[q] = start<Kind>(job, u[q], q % 2 == 0);
  };
  constexpr bool kAhead = Kind >= Fused::ThinPlate;
  if constexpr (kAhead) start_at(0);
  for (Index j = 0; j < centers; j += kFloatWidth) {
    if constexpr (!kAhead) start_at(j);
    const Floats weight = load_vec(weights + j);
    Floats reaction = Mutual ? load_vec(reactions + j) : Floats(0.0);
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) {
      const Floats value = finish<Kind>(job, next[q]).value;
      sums[q] = mul_add(value, weight, sums[q]);
      if constexpr (Mutual) reaction = mul_add(value, job.own[q], reaction);
    }
    if constexpr (Mutual) store_vec(reactions + j, reaction);
    if constexpr (kAhead) start_at(least(j + kFloatWidth, centers - kFloatWidth));
  }
#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) totals[q] = sum_lanes(sums[q]);
}

using Group = void (*)(const Job&, double*);

template <Fused Kind, bool Mutual>
Group group_for(Index dimension) {
  return dimension == 2   ? sum_group<Kind, 2, Mutual>
         : dimension == 3 ? sum_group<Kind, 3, Mutual>
                          : sum_group<Kind, 0, Mutual>;
}

/// The largest magnitude, or a tiny number if all are 0.
inline double largest(const double* values, Index count) {
  Vec most = 1e-300;
  for (Index i = 0; i < count; i += kWidth)
    most = max(most, abs(load_vec(values + i, least(count - i, kWidth))));
  for (Index i = 1; i < kWidth; ++i) most = max(most, most.raw[i]);
  return most.raw[0];
}

/// Fills the job's columns from `size` centres, and pads them with weightless ones at 0.
inline void load_centers(Job& job, const FusedSum& sum, Index first, Index size, double unit,
                         double weight_unit) {
  job.centers = (size + kFloatWidth - 1) / kFloatWidth * kFloatWidth;
  for (Index k = 0; k < job.dimension + 2; ++k) {
    float* const to = job.columns + k * job.centers;
    const double* const from = k < job.dimension ? at(sum.centers, first, k) : sum.weights + first;
    const Vec factor = k < job.dimension ? unit : weight_unit;
    Index j = 0;
    for (; k <= job.dimension && j < size; j += kWidth)
      store_narrowed(to + j, load_vec(from + j) * factor);
    for (; j < job.centers; j += kWidth) store_narrowed(to + j, 0.0);
  }
}

inline void sum(const FusedSum& sum, double unit, const double* query_weights, double* reactions) {
  const FlushSubnormals flush;
  alignas(64) float columns[kRoom];
  const double shift = sum.shift * unit * unit;
  Job job;
  job.shift = static_cast<float>(shift > 1e-20 ? shift : 1e-20);
  job.scale = static_cast<float>(sum.scale / (unit * unit));
  for (int i = 0; i < kMostSingleTerms; ++i) {
    job.value.coefficients[i] =
        static_cast<float>(i < sum.value.terms ? sum.value.coefficients[i].word[0] : 0);
  }
  job.slope = sum.slope;
  job.dimension = sum.centers.cols;
  job.columns = columns;
  const bool mutual = reactions != nullptr;
  Group group = nullptr;
  with_kind(sum.kind, [&]<Fused Kind>() {
    group = mutual ? group_for<Kind, true>(job.dimension) : group_for<Kind, false>(job.dimension);
  });

  const Index queries = sum.queries.rows;
  const double heaviest = largest(sum.weights, sum.centers.rows);
  const double heaviest_query = mutual ? largest(query_weights, queries) : 1;
  const double query_unit = 1 / heaviest_query;
  const Index block =
      least(kRoom / (job.dimension + 2) / kFloatWidth, 2 * kMostTerms) * kFloatWidth;
  for (Index first = 0; first < sum.centers.rows; first += block) {
    const Index size = least(block, sum.centers.rows - first);
    load_centers(job, sum, first, size, unit, 1 / heaviest);
    for (Index i = 0; i < queries; i += kGroup) {
      for (Index q = 0; q < kGroup; ++q) {
        for (Index k = 0; k < job.dimension; ++k)
          job.x[k][q] = static_cast<float>(unit * *at(sum.queries, least(i + q, queries - 1), k));
        job.own[q] =
            static_cast<float>(mutual && i + q < queries ? query_unit * query_weights[i + q] : 0);
      }
      double totals[kGroup];
      group(job, totals);
      for (Index q = 0; q < least(kGroup, queries - i); ++q)
        sum.out.data[i + q] += heaviest * totals[q];
      if (!mutual || ((i + kGroup) % kMostTerms != 0 && i + kGroup < queries)) continue;
      float* const partial = columns + (job.dimension + 1) * job.centers;
      for (Index j = 0; j < size; j += kWidth) {
        double* const to = reactions + first + j;
        store_vec(to, mul_add(load_widened(partial + j), heaviest_query, load_vec(to)));
        store_narrowed(partial + j, 0.0);
      }
    }
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET::single
