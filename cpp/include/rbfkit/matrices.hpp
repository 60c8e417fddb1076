/// The matrices that RBF methods are built from. Points are rows; T is the type of the result.
#pragma once

#include <rbfkit/detail/eigen.hpp>

namespace rbfkit {

/// |x_i - y_j|
template <class T = double>
Matrix<T> distance_matrix(const detail::Argument& x, const detail::Argument& y) {
  return detail::result<T>(x.rows(), y.rows(), [&](const detail::Output& out) {
    detail::distance_matrix(x.view(), y.view(), false, detail::working<T>({}, x, y), out);
  });
}

/// x_i - y_j, with axis k in column j d + k.
template <class T = double>
Matrix<T> difference_matrix(const detail::Argument& x, const detail::Argument& y) {
  return detail::result<T>(x.rows(), y.rows() * x.cols(), [&](const detail::Output& out) {
    detail::distance_matrix(x.view(), y.view(), true, detail::working<T>({}, x, y), out);
  });
}

struct KernelMatrixOptions {
  Kernel kernel;
  Real epsilon = 1.0;
  Operator left = {};   ///< acts on x
  Operator right = {};  ///< acts on y
  std::optional<Precision> precision = std::nullopt;
  Numbers epsilons = {};  ///< in place of `epsilon`, one for each row of y
};

namespace detail {

inline Numbers shapes_of(const KernelMatrixOptions& options) {
  return options.epsilons.size() > 0 ? options.epsilons : Numbers(options.epsilon);
}

}  // namespace detail

/// left_x right_y phi(epsilon |x_i - y_j|). Throws InputError if an entry is unbounded.
template <class T = double>
Matrix<T> kernel_matrix(const detail::Argument& x, const detail::Argument& y,
                        const KernelMatrixOptions& options) {
  return detail::result<T>(x.rows(), y.rows(), [&](const detail::Output& out) {
    detail::kernel_matrix(x.view(), y.view(), options.kernel, detail::shapes_of(options),
                          options.left, options.right, detail::working<T>(options.precision, x, y),
                          out);
  });
}

/// `op` applied to each monomial up to `degree`, in the order 1, x, y, x^2, xy, y^2, ...
template <class T = double>
Matrix<T> polynomial_matrix(const detail::Argument& x, int degree, const Operator& op = {}) {
  const Index count = detail::monomial_count(x.cols(), degree);
  return detail::result<T>(x.rows(), count, [&](const detail::Output& out) {
    detail::polynomial_matrix(x.view(), degree, op, detail::working<T>({}, x, x), out);
  });
}

}  // namespace rbfkit
