/// The dense solver: one factorisation of the whole matrix.
#pragma once

#include "linalg/symmetric.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {

template <class T>
bool dense_fits(Index points) {
  return fits_in_memory(Symmetric<T>::bytes(points));
}

/// Throws MemoryError unless it fits. Without a `cure`, that names the other solvers.
template <class T>
void require_dense_room(Index points, std::string_view cure = {});

template <class T>
std::unique_ptr<const System<T>> dense_system(const Problem<T>& problem,
                                              const solvers::Dense& options);

}  // namespace rbfkit::internal
