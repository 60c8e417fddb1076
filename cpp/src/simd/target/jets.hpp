/// `simd::JetSum`. For one query and a block of centres it makes three passes over arrays that stay
/// in cache: distances, radial functions, and products. The second depends only on the kernel, and
/// the others only on the dimension and the orders, so few combinations are compiled.
#pragma once

#include "simd/expansions.hpp"
#include "simd/target/forms.hpp"

namespace rbfkit::simd::RBFKIT_TARGET::jets {

constexpr Index kBlock = 256;

/// phi, a and b of `JetSum::factors`, from one query to a block of centres.
struct Radials {
  Index first;
  Index size;
  alignas(64) double values[3][kBlock];
};

/// The squared distances come in place of phi. What is singular is 0 where two points coincide.
template <Fused Kind, bool Curved>
[[gnu::flatten]] void find_radials(const JetSum& given, Radials& radials) {
  const JetSum job = given;
  const bool singular = Kind == Fused::Root || Kind == Fused::ThinPlate ||
                        (Kind >= Fused::Exponential && job.slope.pole > 0);
  const Vec slope_floor = singular ? 1e-200 : 0.0;
  const Index size = radials.size;
  for (Index j = 0; j < size; j += kWidth) {
    const Vec u = load_vec(radials.values[0] + j);
    const Derived<Vec> found = finish<Kind, Curved>(job, start<Kind>(job, u, true));
    store_vec(radials.values[0] + j, found.value * job.factors[0]);
    store_vec(radials.values[1] + j, select(u < slope_floor, 0.0, found.slope * job.factors[1]));
    if constexpr (Curved)
      store_vec(radials.values[2] + j, select(u < 1e-200, 0.0, found.curvature * job.factors[2]));
  }
}

/// Adds what the jets from column `from` make at query i to its jet from column `to`.
template <int Dim, int CenterOrder, int QueryOrder, bool Mutual>
[[gnu::flatten]] void add_products(const JetSum& given, const Radials& radials, Index i, Index from,
                                   Index to) {
  constexpr Index kAxes = Dim > 0 ? Dim : QueryOrder == 2 ? 1 : kMaxFusedDimension;
  const JetSum job = given;
  const Index dim = job.centers.cols;
  const auto each = [&](const auto& visit)
                        __attribute__((always_inline)) { for_each_axis<Dim>(dim, visit); };
  Vec x[kAxes];
  Vec own[kAxes];
  Vec gradient[kAxes];
  Vec hessian[QueryOrder == 2 ? kAxes : 1][kAxes];
  Vec value = 0.0;
  Vec trace = 0.0;
  const Vec own_value = Mutual ? *at(job.query_jets, i, 0) : 0;
  each([&](Index k) {
    x[k] = *at(job.queries, i, k);
    own[k] = Mutual ? *at(job.query_jets, i, 1 + k) : 0;
    gradient[k] = 0.0;
    if constexpr (QueryOrder == 2) each([&](Index l) { hessian[k][l] = 0.0; });
  });
  const Index first = radials.first;
  for (Index j = first; j < first + radials.size; j += kWidth) {
    const auto radial = [&](int order) { return load_vec(radials.values[order] + (j - first)); };
    const auto jet = [&](Index m) { return load_vec(at(job.jets, j, from + m)); };
    Vec z[kAxes];
    each([&](Index k) { z[k] = x[k] - load_vec(at(job.centers, j, k)); });
    const Vec a = radial(1);
    value = mul_add(jet(0), radial(0), value);
    Vec along = jet(0) * a;  // the factor of z in the gradient
    if constexpr (CenterOrder == 1) {
      Vec dipole = jet(1) * z[0];
      each([&](Index k) { dipole = k > 0 ? mul_add(jet(1 + k), z[k], dipole) : dipole; });
      value = mul_add(-a, dipole, value);
      if constexpr (QueryOrder == 1) {
        along = mul_add(-radial(2), dipole, along);
        each([&](Index k) { gradient[k] = mul_add(-a, jet(1 + k), gradient[k]); });
      }
    }
    if constexpr (QueryOrder > 0)
      each([&](Index k) { gradient[k] = mul_add(along, z[k], gradient[k]); });
    if constexpr (QueryOrder == 2) {
      trace = trace + along;
      const Vec b = jet(0) * radial(2);
      each([&](Index k) {
        each([&](Index l) {
          if (l >= k) hessian[k][l] = mul_add(b * z[k], z[l], hessian[k][l]);
        });
      });
    }
    if constexpr (Mutual) {
      Vec dipole = own[0] * z[0];
      each([&](Index k) { dipole = k > 0 ? mul_add(own[k], z[k], dipole) : dipole; });
      double* const back = at(job.reactions, j, 0);
      store_vec(back, mul_add(a, dipole, mul_add(own_value, radial(0), load_vec(back))));
      const Vec against = mul_add(radial(2), dipole, own_value * a);
      each([&](Index k) {
        double* const slope = at(job.reactions, j, 1 + k);
        store_vec(slope, mul_add(-against, z[k], mul_add(-a, own[k], load_vec(slope))));
      });
    }
  }
  const auto add = [&](Vec sum) { *at(job.out, i, to++) += sum_lanes(sum); };
  add(value);
  if constexpr (QueryOrder > 0) each([&](Index k) { add(gradient[k]); });
  if constexpr (QueryOrder == 2) {
    each([&](Index k) {
      each([&](Index l) {
        if (l >= k) add(l == k ? hessian[k][l] + trace : hessian[k][l]);
      });
    });
  }
}

using Finder = void (*)(const JetSum&, Radials&);

template <int Dim>
void sum_in(const JetSum& job, Finder find) {
  const Index dim = job.centers.cols;
  const bool dipoles = job.center_order == 1;
  const auto add = job.reactions.data != nullptr ? add_products<Dim, 1, 1, true>
                                                 : job.query_order == 2
                       ? add_products < Dim == 0 ? 1 : Dim,
             0, 2,
             false >
      : job.query_order == 0 ? add_products<Dim, 1, 0, false>
    : dipoles                ? add_products<Dim, 1, 1, false>
                             : add_products<Dim, 0, 1, false>;
  const Index inputs = dipoles ? 1 + dim : 1;
  const Index columns = job.jets.cols / inputs;
  const Index outputs = job.out.cols / columns;
  const Block centers = job.centers;
  const Vec shift = job.shift;
  Radials radials;
  for (Index first = 0; first < centers.rows; first += kBlock) {
    const Index size = least(kBlock, centers.rows - first);
    radials.first = first;
    radials.size = size;
    for (Index i = 0; i < job.queries.rows; ++i) {
      Vec x[Dim > 0 ? Dim : kMaxFusedDimension];
      for_each_axis<Dim>(dim, [&](Index k) { x[k] = *at(job.queries, i, k); });
      for (Index j = 0; j < size; j += kWidth) {
        Vec u = shift;
        for_each_axis<Dim>(dim, [&](Index k) {
          const Vec z = x[k] - load_vec(at(centers, first + j, k));
          u = mul_add(z, z, u);
        });
        store_vec(radials.values[0] + j, u);
      }
      find(job, radials);
      for (Index c = 0; c < columns; ++c) add(job, radials, i, c * inputs, c * outputs);
    }
  }
}

inline void sum(const JetSum& job) {
  const FlushSubnormals flush;
  Finder find = nullptr;
  with_kind(job.kind, [&]<Fused Kind>() {
    find = job.center_order + job.query_order == 2 ? find_radials<Kind, true>
                                                   : find_radials<Kind, false>;
  });
  const Index dim = job.centers.cols;
  (dim == 2 ? sum_in<2> : dim == 3 ? sum_in<3> : sum_in<0>)(job, find);
}

}  // namespace rbfkit::simd::RBFKIT_TARGET::jets
