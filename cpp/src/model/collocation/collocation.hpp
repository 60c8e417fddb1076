/// What the rest of a model needs to know of collocation.
#pragma once

#include "model/fitter.hpp"

namespace rbfkit::internal {

/// Such as "conditions[1].points[5]", for a row of all the equations.
std::string name_of_row(const detail::Equations& equations, Index row, std::string_view member);

/// Whether the kernel has, at its centre, every derivative that the method needs.
bool is_smooth_enough(const Kernel& kernel, const detail::Equations& equations);

/// For each row of the leave-one-out errors, the error that would move the solution by about 1.
std::vector<double> error_units(const Input& points, const std::vector<Index>& rows,
                                const FitOptions& options, const detail::Equations& equations);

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
