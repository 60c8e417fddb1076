#include "geometry/scaling.hpp"

#include "core/text.hpp"
#include "kernels/radial.hpp"
#include "polynomials/tail.hpp"

namespace rbfkit::internal {

void check_scale(const Numbers& scale, Index dimension) {
  if (scale.rows() != dimension || (scale.cols() != 1 && scale.cols() != dimension)) {
    throw InputError(text("scale has shape (", scale.rows(), ",",
                          scale.cols() == 1 ? "" : text(" ", scale.cols()), "). Give \"range\", (",
                          dimension, ",) factors or a (", dimension, ", ", dimension, ") matrix."));
  }
  if (std::abs(largest_exponent(scale.input(), "scale")) > 900) {
    throw InputError("scale must be from 1e-270 to 1e270 in size. Change the units of the points.");
  }
  if (scale.cols() == 1) {
    for (Index k = 0; k < dimension; ++k) {
      if (scale(k).as() > 0) continue;
      throw InputError(text("scale[", k, "] is ", scale(k).as(), ", but a factor must be above 0. ",
                            "To ignore an axis, leave it out of the points."));
    }
    return;
  }
  const auto balanced = Array<double>::from(scale.input());
  bool independent = true;
  for (Index k = 0; independent && k < dimension; ++k) {
    balanced.column(k).scale(shifted(1, -exponent_of(balanced.column(k).largest())));
    independent = orthonormalize<double>(balanced, k) > 1e-14;
  }
  if (independent) return;
  throw InputError(
      "scale is a singular matrix, which would flatten the points. Give one that is invertible, or "
      "project the points yourself.");
}

template <class T>
Affine<T> scaling_map(const Box<T>& box, const Scale& scale) {
  Affine<T> map;
  if (std::holds_alternative<std::monostate>(scale)) return map;
  const Index dimension = count(box.low);
  const auto* given = std::get_if<Numbers>(&scale);
  if (given != nullptr) check_scale(*given, dimension);
  map.origin = Array<T>(1, dimension);
  map.matrix = Array<T>(dimension, dimension);
  for (Index k = 0; k < dimension; ++k) {
    // Moving the points to the origin first keeps the digits of their differences.
    map.origin.set(0, k, box.low[k]);
    if (given == nullptr) {
      // An axis that varies only by rounding must not be stretched to full width.
      const bool constant = box.extent(k) <= std::max(4 * kEpsilon<T> * box.reach(k), 1e-290);
      map.matrix.set(
          k, k, T(1.0) / (constant ? T(std::max(box.reach(k), 1.0)) : box.high[k] - box.low[k]));
    } else if (given->cols() == 1) {
      map.matrix.set(k, k, read<T>(given->input(), k, 0));
    }
  }
  if (given != nullptr && given->cols() > 1) map.matrix.read_from(given->input().transposed());
  return map;
}

template <class T>
Array<T> scaled_points(const Affine<T>& map, const View<T>& points) {
  Array<T> mapped = map(points);
  const double reach = mapped.largest();
  check_coordinate_range(std::isfinite(reach) ? exponent_of(reach) : 1024, "Pass scale=\"range\".");
  return mapped;
}

#define RBFKIT_INSTANTIATE(T)                                  \
  template Affine<T> scaling_map(const Box<T>&, const Scale&); \
  template Array<T> scaled_points(const Affine<T>&, const View<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
