/// The arguments of the functions that return a matrix between two sets of points.
#pragma once

#include <rbfkit/kernel.hpp>

#include "evaluation/shapes.hpp"
#include "operators/symbol.hpp"

namespace rbfkit::internal {

/// Throws InputError if the points are empty or not finite. Returns their largest exponent.
int check_points(const Input& points, std::string_view name);
/// Likewise for x and y, which must have one dimension.
int check_points(const Input& x, const Input& y);

/// "x[1] and y[2] are the same point."
std::string same_point(std::string_view x, Index i, std::string_view y, Index j);

/// Those of `kernel_matrix`, checked and in working precision.
template <class T>
struct KernelProblem {
  KernelProblem(const Input& x_in, const Input& y_in, const Kernel& kernel, const Numbers& shape,
                const Operator& on_x, const Operator& on_y);

  Array<T> x;
  Array<T> y;
  T epsilon;
  Shapes<T> shapes;
  Expanded<T> left;
  Expanded<T> right;
};

}  // namespace rbfkit::internal
