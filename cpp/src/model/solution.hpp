/// The weights and coefficients of a fit: finding them, storing them and checking them.
#pragma once

#include "model/fitter.hpp"
#include "model/setup.hpp"

namespace rbfkit::internal {

/// The misfit, relative to the range of the values, above which a fit gets a warning.
template <class T>
constexpr double kToleratedMisfit = kWords<T> == 1 ? 1e-6 : 1e-10;

/// The parts of a complex number share the larger of their ranges, so that the phase does not
/// matter.
inline std::vector<double> shared_by_parts(const std::vector<double>& own,
                                           const std::vector<int>& shifts, bool complex) {
  std::vector<double> ranges = own;
  for (Index j = 0; complex && j < count(own); ++j) {
    ranges[j] = std::max(own[j], std::min(shifted(own[j ^ 1], shifts[j] - shifts[j ^ 1]), 1e100));
  }
  return ranges;
}

/// What an error in each column of values is measured against, after its shift: its range, and its
/// distance from 0 if the tail has no `constant` to reach it.
template <class T>
std::vector<double> column_ranges(const Box<T>& box, const std::vector<int>& shifts, bool complex,
                                  bool constant) {
  std::vector<double> own(shifts.size());
  for (Index j = 0; j < count(own); ++j)
    own[j] = std::max(box.extent(j), constant ? 0 : box.reach(j));
  return shared_by_parts(own, shifts, complex);
}

/// Undoes the shift of each column, or of those listed. Throws SolveError if an entry overflows.
template <class T>
Numbers unscaled(const View<T>& scaled, const std::vector<int>& shifts, const Report& report,
                 const std::vector<Index>& columns = {});

/// Solves for the values, then evaluates that model as a user would, to find its residual and any
/// reason to doubt it.
template <class T>
Fit fit_values(const Setup<T>& setup, const Input& values, bool complex);

}  // namespace rbfkit::internal
