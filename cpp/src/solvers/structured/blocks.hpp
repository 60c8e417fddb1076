/// The blocks of a kernel matrix in the modes of a symmetry, made without the matrix itself.
#pragma once

#include "linalg/structured/modes.hpp"
#include "linalg/symmetric.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {

/// Different modes may be used from different threads at once.
template <class T>
class Blocks {
 public:
  Blocks() = default;
  Blocks(const Blocks&) = delete;
  Blocks& operator=(const Blocks&) = delete;
  virtual ~Blocks() = default;

  virtual void fill(Index mode, const Symmetric<T>& matrix) const = 0;
  /// Says that the mode will not be asked for again.
  virtual void release(Index /*mode*/) {}
};

/// For order 2: A11 + J A21 and A11 - J A21, each straight from the kernel.
template <class T>
std::unique_ptr<Blocks<T>> mirror_blocks(const Problem<T>& problem, const Orbits& orbits);

/// For any order: all of them at once, by m^2 / 2 transforms of length n.
template <class T>
std::unique_ptr<Blocks<T>> ring_blocks(const Problem<T>& problem, const ModeBasis<T>& basis);

}  // namespace rbfkit::internal
