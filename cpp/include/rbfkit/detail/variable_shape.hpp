/// The compiled entry point of <rbfkit/variable_shape.hpp>.
#pragma once

#include <rbfkit/numbers.hpp>

namespace rbfkit {

namespace kernels {

/// With t = j / (n - 1): low (high / low)^t, or low + (high - low) t, or uniform between the two.
enum class Variation { Exponential, Linear, Random };

}  // namespace kernels

namespace detail {

/// (n, 1)
RBFKIT_API Numbers variable_shape(Index n, Real low, Real high, kernels::Variation kind, Index seed,
                                  Precision precision);

}  // namespace detail
}  // namespace rbfkit
