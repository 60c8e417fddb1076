/// Instantiates this target's routines for each precision.
#include "simd/target/butterflies.hpp"
#include "simd/target/downdate.hpp"
#include "simd/target/lanes.hpp"
#include "simd/target/neighbors.hpp"
#include "simd/target/products.hpp"
#include "simd/target/tiles.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

void fused_sum(const FusedSum& sum);

template <int W>
constexpr Routines kRoutines = {
    .product = product<W>,
    .inner_product = inner_product<W>,
    .scale = scale<W>,
    .left_size = Slicing<W>::kLeft,
    .right_size = Slicing<W>::kRight,
    .pack = pack<W>,
    .downdate = downdate<W>,
    .squared_distances = squared_distances<W>,
    .differences = differences<W>,
    .radial = radial<W>,
    .monomial = monomial<W>,
    .butterflies = butterflies<W>,
    .rotate = rotate<W>,
    .lane_distances = lane_distances<W>,
    .solve_lanes = solve_lanes<W>,
};

extern const Target kTarget;
constinit const Target kTarget = {
    .name = RBFKIT_TARGET_NAME,
    .width = kWidth,
    .routines = {&kRoutines<1>, &kRoutines<2>, &kRoutines<3>},
    .fused_sum = fused_sum,
    .packed_product = packed_product,
    .two_way_product = two_way_product,
    .measure = measure,
    .rank = rank,
};

}  // namespace rbfkit::simd::RBFKIT_TARGET
