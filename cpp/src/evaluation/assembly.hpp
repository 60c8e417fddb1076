/// Kernel matrices, formed whole.
#pragma once

#include "evaluation/plan.hpp"
#include "linalg/symmetric.hpp"

namespace rbfkit::internal {

/// Fills `matrix` with the plan's only output, which must be the values of the kernel.
template <class T>
void assemble(const Plan<T>& plan, const Array<T>& points, const Symmetric<T>& matrix);

/// Says that row i and column j of a matrix belong to the same point.
using Coincidence = std::function<std::string(Index i, Index j)>;

/// Sends the plan's only output between x and y to `sink(tile, row, col)`, from several threads.
/// The sink returns whether the tile is finite. Throws InputError if an entry is not, or is
/// unbounded.
template <class T>
void for_each_tile(const Plan<T>& plan, const Array<T>& x, const Array<T>& y,
                   const Coincidence& coincidence,
                   const std::function<bool(const View<T>&, Index, Index)>& sink);

/// The same, into a matrix.
template <class T>
void assemble(const Plan<T>& plan, const Array<T>& x, const Array<T>& y, const View<T>& out,
              const Coincidence& coincidence = {});

}  // namespace rbfkit::internal
