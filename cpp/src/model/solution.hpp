/// The weights and coefficients of a fit: finding them, storing them and checking them.
#pragma once

#include "model/fitter.hpp"
#include "model/setup.hpp"

namespace rbfkit::internal {

/// The misfit, relative to the range of the values, above which a fit gets a warning.
template <class T>
constexpr double kToleratedMisfit = kWords<T> == 1 ? 1e-6 : 1e-10;

/// Undoes the shift of each column, or of those listed. Throws SolveError if an entry overflows.
template <class T>
Numbers unscaled(const View<T>& scaled, const std::vector<int>& shifts, const Report& report,
                 const std::vector<Index>& columns = {});

/// Solves for the values, then evaluates that model as a user would, to find its residual and any
/// reason to doubt it.
template <class T>
Fit fit_values(const Setup<T>& setup, const Input& values, bool complex);

}  // namespace rbfkit::internal
