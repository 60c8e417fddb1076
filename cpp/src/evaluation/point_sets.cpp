#include "evaluation/point_sets.hpp"

#include "core/text.hpp"
#include "geometry/affine.hpp"
#include "kernels/radial.hpp"

namespace rbfkit::internal {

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

std::string same_point(std::string_view x, Index i, std::string_view y, Index j) {
  return text(x, "[", i, "] and ", y, "[", j, "] are the same point.");
}

template <class T>
KernelProblem<T>::KernelProblem(const Input& x_in, const Input& y_in, const Kernel& kernel,
                                const Numbers& given, const Operator& on_x, const Operator& on_y) {
  check_coordinate_range(check_points(x_in, y_in), "Change the units of the points.");
  const Real shape = given.size() == 1 ? given(0) : check_epsilons(given, y_in.rows);
  check_epsilon(shape);
  epsilon = from_real<T>(shape);
  if (given.size() > 1) shapes = relative_shapes(given, epsilon);
  x = Array<T>::from(x_in);
  y = Array<T>::from(y_in);
  Box<T> box(x);
  box.include(y);
  kernel_size(kernel, shape.as() * box.diagonal());
  left = expand<T>(on_x, x.cols, x.rows, "left");
  right = expand<T>(on_y, y.cols, y.rows, "right");
}

#define RBFKIT_INSTANTIATE(T) template struct KernelProblem<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
