/// The centrosymmetric and the block-circulant solver: a dense solve in each mode of a symmetry.
///
/// A mirror leaves two blocks of order N / 2, which cost a quarter of one of order N. With m rings
/// of n points there are n / 2 blocks of order m, and the cost is O(m^2 n log n + m^3 n).
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

constexpr const char* kTailBreaksSymmetry =
    "The points determine only some terms of the polynomial tail, and those do not share their "
    "symmetry. Lower the degree, or pass solver=\"dense\".";

inline const char* solver_name(const Symmetry& symmetry) {
  return symmetry.mirror ? "centro" : "circulant";
}

/// The problem must have a symmetry. Null if its polynomial tail does not share it.
template <class T>
std::unique_ptr<const System<T>> structured_system(const Problem<T>& problem,
                                                   const solvers::Dense& options);

}  // namespace rbfkit::internal
