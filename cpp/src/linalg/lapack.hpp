/// Access to whichever LAPACK the host or the build supplied.
#pragma once

#include <rbfkit/detail/lapack.hpp>

#include "core/scalar.hpp"

namespace rbfkit::internal {

using detail::Lapack;

const Lapack* load_lapack();

/// LAPACK, if there is one, T is double, and `work` multiply-adds are enough to repay loading it.
template <class T>
const Lapack* lapack_for(double work) {
  return kWords<T> == 1 && work >= 2e8 ? load_lapack() : nullptr;
}

template <class T>
bool has_lapack() {
  return lapack_for<T>(kInfinity) != nullptr;
}

/// Passes a value to Fortran. The pointer lasts until the end of the call.
template <class Value>
const Value* by_address(const Value& value) {
  return &value;  // NOLINT(bugprone-return-const-ref-from-parameter)
}

/// Passes a size to Fortran. No dimension of a matrix that LAPACK sees comes near 2^31.
class Size {
 public:
  Size(Index value) : value_(static_cast<int>(value)) {}
  operator const int*() const { return &value_; }

 private:
  int value_;
};

}  // namespace rbfkit::internal
