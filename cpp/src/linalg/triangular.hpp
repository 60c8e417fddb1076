/// Triangular solves, by recursive halving so that nearly all the work is in products.
#pragma once

#include "linalg/multiply.hpp"

namespace rbfkit::internal {

enum class Triangle { Lower, Upper };

/// Replaces b by the solution of a x = b. `triangle` is the part of the operand that is read, after
/// any transposition. With `unit`, its diagonal is taken to be 1.
template <class T>
void solve_triangular(const std::type_identity_t<Operand<T>>& a, Triangle triangle,
                      const View<T>& b, bool unit = false);

}  // namespace rbfkit::internal
