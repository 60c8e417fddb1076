/// `rbfkit::Quad`, the scalar type of extended-precision arguments and results.
///
/// It is Boost.Multiprecision's `float128`, or `cpp_bin_float_quad` where the compiler has no such
/// type. This is the only header that needs Boost, so `rbfkit.hpp` leaves it out.
#pragma once

#include <rbfkit/detail/quad_type.hpp>
// Boost's Eigen traits need the number types first.
#include <boost/multiprecision/eigen.hpp>
