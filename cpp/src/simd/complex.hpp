/// Complex matrices, held as real ones.
#pragma once

#include "core/circle.hpp"
#include "simd/array.hpp"

namespace rbfkit::internal {

/// A complex matrix has its real and imaginary parts in alternate columns. This views the real
/// ones, or with `part` = 1 the imaginary.
template <class T>
View<T> part_of(const View<T>& a, Index part) {
  return {{a.data + part * a.stride, a.rows, a.cols / 2, 2 * a.stride, a.plane}};
}

/// Complex column j of `out` becomes, or with `add` gains, that of `in` times factors[j].
/// The rows of both must be followed by padding, as those of an Array are.
template <class T>
void rotate(const View<T>& out, const View<T>& in, const Complex<T>* factors, bool add = false) {
  routines<T>().rotate(out, in, reinterpret_cast<const double*>(factors), add);
}

}  // namespace rbfkit::internal
