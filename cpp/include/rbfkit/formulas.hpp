/// The formulas behind kernels and models, for those who compute with them elsewhere.
#pragma once

#include <rbfkit/detail/formulas.hpp>
#include <rbfkit/model.hpp>

namespace rbfkit {

/// The derivative of that order of f(s) = phi(r), where s = r^2 / 2, at each entry of s. It is NaN
/// at 0 if it has no limit there.
template <class T = double>
Matrix<T> kernel_derivative(const Kernel& kernel, const detail::Argument& s, int order) {
  return detail::result<T>(s.rows(), s.cols(), [&](const detail::Output& out) {
    detail::kernel_derivative(kernel, s.view(), order, detail::working<T>({}, s, s), out);
  });
}

/// For a kernel of compact support, the p and n with phi(r) = p(r) (1 - r)^n below r = 1. The
/// coefficients of p start from the constant.
template <class T = double>
std::pair<Vector<T>, int> compact_polynomial(const Kernel& kernel) {
  const auto [coefficients, power] = detail::compact_polynomial(kernel);
  return {detail::to_matrix<T>(coefficients), power};
}

/// The c for which `polynomial_matrix(x, model.degree()) * c` is the tail of the model. Far from
/// the origin those terms cancel, and lose digits that the model itself keeps.
template <class T>
Matrix<T> tail_coefficients(const Model<T>& model) {
  return detail::to_matrix<T>(detail::tail_coefficients(model.core()));
}

}  // namespace rbfkit
