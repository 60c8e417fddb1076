/// One shape parameter for each centre.
#pragma once

#include <rbfkit/detail/variable_shape.hpp>
#include <rbfkit/nodes.hpp>

namespace rbfkit::kernels {

struct VariableShapeOptions {
  Index seed = 0;  ///< gives the same random numbers on every machine
  std::optional<Precision> precision = std::nullopt;
};

/// `n` values of epsilon from `low` to `high`. A single one that is not random is `low`.
template <class T = double>
Vector<T> variable_shape(Index n, Real low, Real high, Variation kind = Variation::Exponential,
                         const VariableShapeOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(detail::variable_shape(n, low, high, kind, options.seed,
                                                 in::precision_for<T>(options.precision)));
}

}  // namespace rbfkit::kernels
