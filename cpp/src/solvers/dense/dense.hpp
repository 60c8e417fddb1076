/// The dense solver: one factorisation of the whole matrix.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

template <class T>
std::unique_ptr<const System<T>> dense_system(const Problem<T>& problem,
                                              const solvers::Dense& options);

}  // namespace rbfkit::internal
