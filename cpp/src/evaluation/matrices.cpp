/// The entry points for distance, kernel and polynomial matrices.
#include <rbfkit/detail/api.hpp>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/tiles.hpp"
#include "geometry/affine.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit {
namespace {

using namespace internal;

/// Returns the largest exponent of a coordinate.
int check_points(const Input& points, std::string_view name) {
  if (points.rows == 0 || points.cols == 0) {
    throw InputError(text(name, " is empty, with shape (", points.rows, ", ", points.cols,
                          "). Give at least one point with one coordinate."));
  }
  return largest_exponent(points, name);
}

int check_points(const Input& x, const Input& y) {
  const int exponents[] = {check_points(x, "x"), check_points(y, "y")};
  if (x.cols != y.cols) {
    throw InputError(text("x has ", plural(x.cols, "coordinate"), " for each point, but y has ",
                          y.cols, ". Both need the same, with one point to a row."));
  }
  return std::ranges::max(exponents);
}

/// Sends the plan's only output, between the points x and y, to `out` times 2^shift.
/// `flipped` says that the caller knows x as y and y as x.
template <class T>
void fill_matrix(const Plan<T>& plan, const Array<T>& x, const Array<T>& y, const Output& out,
                 int shift, bool flipped) {
  Stage stage("assembling");
  const Index height = std::min<Index>(x.rows, 256);
  const Index width = std::min<Index>(y.rows, plan.vectorised && x.rows > 64 ? 4 : 64);
  const int threads = plan.threads(static_cast<double>(x.rows * y.rows));
  TilePool<T> tiles(plan, threads, height, width);
  parallel_for(ceil_div(y.rows, width), threads, [&](Index task, int worker) {
    const Index col = task * width;
    if (worker == 0) stage.reached(col, y.rows);
    Tiles<T>& tile = tiles[worker];
    for (Index row = 0; row < x.rows; row += height) {
      tile.prepare(x.row_range(row, std::min(height, x.rows - row)),
                   y.row_range(col, std::min(width, y.rows - col)), row, col);
      const View<T> entries = tile.output(0);
      for (Index i = 0; plan.unbounded_below > 0 && i < entries.rows; ++i) {
        const std::optional<Index> j = tile.unbounded(i);
        if (!j) continue;
        throw InputError(text("x[", flipped ? col + *j : row + i, "] and y[",
                              flipped ? row + i : col + *j, "] are the same point. ",
                              too_rough(plan.kernel, plan.order)));
      }
      if (entries.write_to(out, row, col, shift)) continue;
      throw InputError(
          "The matrix has entries that overflow, or that the kernel leaves undefined. "
          "Change epsilon, or the units of the points.");
    }
  });
}

/// Runs the vectors along the axis of `out` that is contiguous. The kernel is even, so exchanging
/// the points and the operators transposes its matrix.
template <class T>
void fill_matrix(const Kernel& kernel, const T& epsilon, const Array<T>& x, const Expanded<T>& left,
                 const Array<T>& y, const Expanded<T>& right, const Output& out, int shift) {
  if (out.col_stride == 1 && y.rows > 1) {
    fill_matrix(Plan<T>(kernel, epsilon, {right}, left), y, x, out.transposed(), shift, true);
  } else {
    fill_matrix(Plan<T>(kernel, epsilon, {left}, right), x, y, out, shift, false);
  }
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

void detail::kernel_matrix(const Input& x_in, const Input& y_in, const Kernel& kernel, Real epsilon,
                           const Operator& left, const Operator& right, Precision precision,
                           const Output& out) {
  check_coordinate_range(check_points(x_in, y_in), "Change the units of the points.");
  check_epsilon(epsilon);
  with_scalar(precision, [&]<class T>(T) {
    const Array<T> x = Array<T>::from(x_in);
    const Array<T> y = Array<T>::from(y_in);
    Box<T> box(x);
    box.include(y);
    kernel_size(kernel, epsilon.as() * box.diagonal());
    fill_matrix(kernel, from_real<T>(epsilon), x, expand<T>(left, x.cols, x.rows, "left"), y,
                expand<T>(right, y.cols, y.rows, "right"), out, 0);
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
