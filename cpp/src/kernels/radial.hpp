/// One derivative of a kernel's f, ready to apply to tiles of t = r^2.
#pragma once

#include "kernels/profile.hpp"

namespace rbfkit::internal {

/// The t below which derivatives of phi up to `order` treat two points as one. Above it, no
/// singular factor of such a derivative overflows.
double coincidence_floor(const Roughness& roughness, int order);

template <class T>
class RadialFunction {
 public:
  /// f^(k), as part of a derivative of phi of `order`. If it is singular at 0 it gives 0 there.
  /// A negative k stands for `along_line` with n = -k. The kernel must outlive it.
  RadialFunction(const Kernel& kernel, int k, const Roughness& roughness, int order);

  /// `t` and `out` are contiguous tiles whose rows beyond `rows` are padding.
  void apply(const View<T>& t, Index rows, const View<T>& out) const;
  [[nodiscard]] T at(double t) const;

  /// The closed form, if there is one. It points into this object.
  [[nodiscard]] std::optional<simd::Radial> closed_form() const;

 private:
  simd::Radial radial_{};
  std::vector<simd::Words> coefficients_;
  Profile::Function function_;
};

/// The size of the largest entries in a matrix of phi(r) for r up to `reach`.
/// Throws InputError if working with such entries would overflow or underflow.
double kernel_size(const Kernel& kernel, double reach);

/// Throws InputError unless epsilon is a usable shape parameter.
void check_epsilon(const Real& epsilon);

/// Throws InputError, ending in `cure`, unless squares of coordinates near 2^exponent are safe.
void check_coordinate_range(int exponent, std::string_view cure);

}  // namespace rbfkit::internal
