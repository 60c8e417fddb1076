/// Kernel sums in single precision, which take a third of the time of those in double.
#pragma once

#include "simd/expansions.hpp"
#include "simd/target/stages.hpp"

namespace rbfkit::simd::RBFKIT_TARGET::single {

/// The floats that hold a block of centres, their weights and their reactions.
constexpr Index kRoom = 4096;
/// A reaction has no more terms than this in single precision, and a lane no more than twice as
/// many. That bounds their rounding.
constexpr Index kMostTerms = 64;

struct Cubic {
  float coefficients[kMostSingleTerms];
};

RBFKIT_INLINE Floats polynomial(const Cubic& cubic, Floats r) {
  const float* const c = cubic.coefficients;
  return mul_add(mul_add(mul_add(Floats(c[3]), r, c[2]), r, c[1]), r, c[0]);
}

struct Job {
  float scale;
  Cubic value;
  Radial slope;
};

/// For the kernels that are no more than a root or a quotient.
template <Fused Kind, int Dim, bool Mutual>
[[gnu::flatten]] void sum_group(const Job& job, const Group<float>& __restrict group,
                                double* totals) {
  Floats sums[kGroup];
#pragma GCC unroll 4
  for (Floats& sum : sums) sum = 0.0;
  for (Index j = 0; j < group.size; j += kFloatWidth) {
    Floats u[kGroup];
#pragma GCC unroll 4
    for (Floats& sum : u) sum = group.shift;
    for_each_axis<Dim>(group.dimension, [&](Index k) {
      const Floats y = load_vec(group.centers + k * group.stride + j);
#pragma GCC unroll 4
      for (int q = 0; q < kGroup; ++q) u[q] = mul_add(y - group.x[k][q], y - group.x[k][q], u[q]);
    });
    const Floats weight = load_vec(group.weights + j);
    Floats reaction = Mutual ? load_vec(group.reactions + j) : Floats(0.0);
#pragma GCC unroll 4
    for (int q = 0; q < kGroup; ++q) {
      const Floats value = finish<Kind>(job, start<Kind>(job, u[q], q % 2 == 0)).value;
      sums[q] = mul_add(value, weight, sums[q]);
      if constexpr (Mutual) reaction = mul_add(value, group.own[q], reaction);
    }
    if constexpr (Mutual) store_vec(group.reactions + j, reaction);
  }
#pragma GCC unroll 4
  for (int q = 0; q < kGroup; ++q) totals[q] = sum_lanes(sums[q]);
}

using Routine = void (*)(const Job&, const Group<float>&, double*);

template <Fused Kind, bool Mutual>
Routine routine_for(Index dimension) {
  if constexpr (is_transcendental(Kind)) {
    return sum_in_stages<Kind, Mutual, Floats>;
  } else {
    return dimension == 2   ? sum_group<Kind, 2, Mutual>
           : dimension == 3 ? sum_group<Kind, 3, Mutual>
                            : sum_group<Kind, 0, Mutual>;
  }
}

/// The largest magnitude, or a tiny number if all are 0.
inline double largest(const double* values, Index count) {
  Vec most = 1e-300;
  for (Index i = 0; i < count; i += kWidth)
    most = max(most, abs(load_vec(values + i, least(count - i, kWidth))));
  for (Index i = 1; i < kWidth; ++i) most = max(most, most.raw[i]);
  return most.raw[0];
}

/// Copies `size` centres to `room`, and pads them with weightless ones at 0.
inline void load_centers(Group<float>& group, float* room, const FusedSum& sum, Index first,
                         Index size, double unit, double weight_unit) {
  const Index dimension = group.dimension;
  group.size = group.stride = (size + kFloatWidth - 1) / kFloatWidth * kFloatWidth;
  group.centers = room;
  group.weights = room + dimension * group.size;
  group.reactions = room + (dimension + 1) * group.size;
  for (Index k = 0; k < dimension + 2; ++k) {
    float* const to = room + k * group.size;
    const double* const from = k < dimension ? at(sum.centers, first, k) : sum.weights + first;
    const Vec factor = k < dimension ? unit : weight_unit;
    Index j = 0;
    for (; k <= dimension && j < size; j += kWidth)
      store_narrowed(to + j, load_vec(from + j) * factor);
    for (; j < group.size; j += kWidth) store_narrowed(to + j, 0.0);
  }
}

inline void sum(const FusedSum& sum, double unit, const double* query_weights, double* reactions) {
  const FlushSubnormals flush;
  Job job{static_cast<float>(sum.scale / (unit * unit)), {}, sum.slope};
  for (int i = 0; i < sum.value.terms; ++i)
    job.value.coefficients[i] = static_cast<float>(sum.value.coefficients[i].word[0]);
  const double shift = sum.shift * unit * unit;
  const Index dimension = sum.centers.cols;
  Group<float> group;
  group.dimension = dimension;
  group.shift = static_cast<float>(shift > 1e-20 ? shift : 1e-20);
  const bool mutual = reactions != nullptr;
  Routine routine = nullptr;
  with_kind(sum.kind, [&]<Fused Kind>() {
    routine = mutual ? routine_for<Kind, true>(dimension) : routine_for<Kind, false>(dimension);
  });

  const Index queries = sum.queries.rows;
  const double heaviest = largest(sum.weights, sum.centers.rows);
  const double heaviest_query = mutual ? largest(query_weights, queries) : 1;
  const double query_unit = 1 / heaviest_query;
  const Index block = least(kRoom / (dimension + 2) / kFloatWidth, 2 * kMostTerms) * kFloatWidth;
  alignas(64) float room[kRoom];
  for (Index first = 0; first < sum.centers.rows; first += block) {
    const Index size = least(block, sum.centers.rows - first);
    load_centers(group, room, sum, first, size, unit, 1 / heaviest);
    for (Index i = 0; i < queries; i += kGroup) {
      load_queries(group, sum.queries, i, unit, mutual ? query_weights : nullptr, query_unit);
      double totals[kGroup];
      routine(job, group, totals);
      for (Index q = 0; q < least(kGroup, queries - i); ++q)
        sum.out.data[i + q] += heaviest * totals[q];
      if (!mutual || ((i + kGroup) % kMostTerms != 0 && i + kGroup < queries)) continue;
      for (Index j = 0; j < size; j += kWidth) {
        double* const to = reactions + first + j;
        store_vec(to, mul_add(load_widened(group.reactions + j), heaviest_query, load_vec(to)));
        store_narrowed(group.reactions + j, 0.0);
      }
    }
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET::single
