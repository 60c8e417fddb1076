/// Solving linear differential equations, and fitting derivatives together with values.
///
/// The equation and its boundary conditions are all `Condition`s. The result is a model like that
/// of `fit`. Its `refit` takes the values of the conditions, one above another.
#pragma once

#include <rbfkit/detail/collocation.hpp>
#include <rbfkit/model.hpp>

namespace rbfkit {

/// A kernel that is named must be smooth enough for the operators. Where the default is not, the
/// least odd power of r that is takes its place. Any `Inequality` goes in `options.constraints`.
template <class T = double>
Model<T> collocate(const std::vector<Condition>& conditions, FitOptions options = {},
                   const Method& method = methods::Symmetric{}) {
  if (detail::ExtendedScalar<T> && !options.precision) options.precision = Precision::Quad;
  return Model<T>(detail::collocate(conditions, false, std::move(options), method));
}

}  // namespace rbfkit
