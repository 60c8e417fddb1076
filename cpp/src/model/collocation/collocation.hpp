/// What the rest of a model needs to know of collocation.
#pragma once

#include "model/fitter.hpp"

namespace rbfkit::internal {

/// Such as "conditions[1].points[5]", for a row of all the equations.
std::string name_of_row(const detail::Equations& equations, Index row, std::string_view member);

/// Whether the kernel has, at its centre, every derivative that the method needs.
bool is_smooth_enough(const Kernel& kernel, const detail::Equations& equations);

/// What makes the leave-one-out errors of equations comparable.
struct ErrorScales {
  std::vector<double> units;   ///< for each row, the error that would move the solution by about 1
  std::vector<double> ranges;  ///< of the solution, for each column after its `column_shifts`
  /// How many equations the problem may be ill-posed without, such as the boundary conditions of an
  /// ordinary differential equation. Their errors are large at any epsilon.
  Index indispensable = 0;
};
ErrorScales error_scales(const Input& points, const Input& values, const std::vector<Index>& rows,
                         bool complex, const FitOptions& options,
                         const detail::Equations& equations);

/// The options must be resolved, with a precision other than `Auto`.
std::shared_ptr<const Fitter> make_symmetric_fitter(const Input& points, std::vector<Index> rows,
                                                    const FitOptions& options,
                                                    const detail::Equations& equations);
std::shared_ptr<const Fitter> make_kansa_fitter(const Input& points, std::vector<Index> rows,
                                                const FitOptions& options,
                                                const detail::Equations& equations);
std::shared_ptr<const Fitter> make_fd_fitter(const Input& points, std::vector<Index> rows,
                                             const FitOptions& options,
                                             const detail::Equations& equations);

/// Throws InputError if the method cannot take the options.
void check_method(const FitOptions& options, const Method& method);

}  // namespace rbfkit::internal
