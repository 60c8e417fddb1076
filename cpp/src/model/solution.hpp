/// The weights and coefficients of a fit: finding them, storing them and checking them.
#pragma once

#include "model/fitter.hpp"
#include "model/setup.hpp"

namespace rbfkit::internal {

/// Solves for the values, then evaluates that model as a user would, to find its residual and any
/// reason to doubt it.
template <class T>
Fit fit_values(const Setup<T>& setup, const Input& values, bool complex);

}  // namespace rbfkit::internal
