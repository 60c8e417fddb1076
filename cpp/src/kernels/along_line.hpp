/// Derivatives of a closed form in r, for one dimension.
///
/// There, beyond a kernel's smoothness, the terms of the formula in s grow without bound near a
/// centre while their sum does not, and all its digits cancel. Differentiating in r has no such
/// terms.
#pragma once

#include "kernels/profile.hpp"

namespace rbfkit::internal {

/// Given phi, the g with d^n phi(|z|) / dz^n = g for even n, and z g for odd n.
/// phi must be one of the forms that are rough at 0: Power, Exponential or Compact.
ClosedForm along_line(const ClosedForm& phi, int n);

}  // namespace rbfkit::internal
