/// The entry points for distance, kernel and polynomial matrices.
#include <rbfkit/detail/api.hpp>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/assembly.hpp"
#include "evaluation/point_sets.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit {
namespace {

using namespace internal;

/// Sends the matrix to `out` times 2^shift, running the vectors along its contiguous axis. The
/// kernel is even, so exchanging the points and the operators transposes its matrix.
template <class T>
void fill_matrix(const Kernel& kernel, const T& epsilon, const Array<T>& x, const Expanded<T>& left,
                 const Array<T>& y, const Expanded<T>& right, const Output& out, int shift,
                 const Shapes<T>& shapes = nullptr) {
  const bool flip = out.col_stride == 1 && y.rows > 1;
  const Output target = flip ? out.transposed() : out;
  Plan<T> plan(kernel, epsilon, {flip ? right : left}, flip ? left : right);
  plan.shapes = shapes;
  plan.shapes_on_x = flip;
  for_each_tile<T>(
      plan, flip ? y : x, flip ? x : y,
      [&](Index i, Index j) { return same_point("x", flip ? j : i, "y", flip ? i : j); },
      [&](const View<T>& tile, Index row, Index col) {
        return tile.write_to(target, row, col, shift);
      });
}

template <class T>
void fill_differences(const Array<T>& x, const Array<T>& y, const Output& out, int shift) {
  const int threads = threads_for(20 * static_cast<double>(out.rows * out.cols));
  parallel_for(x.rows, threads, [&](Index i, int) {
    for (Index j = 0; j < y.rows; ++j) {
      for (Index k = 0; k < x.cols; ++k) {
        if (write(out, i, j * x.cols + k, x(i, k) - y(j, k), shift)) continue;
        throw InputError(
            text("x[", i, "] - y[", j, "] overflows. Change the units of the points."));
      }
    }
  });
}

}  // namespace

void detail::distance_matrix(const Input& x_in, const Input& y_in, bool differences,
                             Precision precision, const Output& out) {
  // The points are scaled to about 2^400, which leaves the most room for small distances to be
  // squared.
  const int shift = check_points(x_in, y_in) - 400;
  with_scalar(precision, [&]<class T>(T) {
    const Array<T> x = Array<T>::from(x_in, -shift);
    const Array<T> y = Array<T>::from(y_in, -shift);
    if (differences) return fill_differences(x, y, out, shift);
    // The linear kernel is -r.
    const Expanded<T> minus = expand<T>(-identity(), x.cols, x.rows, "");
    fill_matrix<T>(kernels::polyharmonic(1.0), 1.0, x, minus, y, derivative<T>(x.cols, {}), out,
                   shift);
  });
}

void detail::kernel_matrix(const Input& x_in, const Input& y_in, const Kernel& kernel,
                           const Numbers& epsilon, const Operator& left, const Operator& right,
                           Precision precision, const Output& out) {
  with_scalar(precision, [&]<class T>(T) {
    const KernelProblem<T> problem(x_in, y_in, kernel, epsilon, left, right);
    fill_matrix(kernel, problem.epsilon, problem.x, problem.left, problem.y, problem.right, out, 0,
                problem.shapes);
  });
}

Index detail::monomial_count(Index dimension, int degree) {
  check_degree(degree);
  const double number = count_monomials(dimension, degree);
  if (number <= 1e8) return std::llround(number);
  throw InputError(text("There are ", number, " monomials of degree ", degree, " in ",
                        plural(dimension, "dimension"),
                        ", over the limit of 1e8. Lower the degree."));
}

void detail::polynomial_matrix(const Input& x_in, int degree, const Operator& op,
                               Precision precision, const Output& out) {
  const int exponent = check_points(x_in, "x");
  with_scalar(precision, [&]<class T>(T) {
    const auto refuse = [&] {
      return InputError(text("Monomials of degree ", degree, " at x are beyond the range of this ",
                             "precision. Change the units of the points, or lower the degree."));
    };
    if (kWords<T> > 1 && exponent * degree < -900) throw refuse();
    const Array<T> x = Array<T>::from(x_in);
    const Expanded<T> expanded = expand<T>(op, x.cols, x.rows, "op");
    MultiIndex exponents(x.cols);
    for (Index m = 0; m < out.cols; ++m, next_monomial(exponents)) {
      if (!evaluate_monomials({exponents}, x, expanded).write_to(out, 0, m)) throw refuse();
      poll();
    }
  });
}

}  // namespace rbfkit
