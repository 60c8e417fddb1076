#include "model/cardinal.hpp"

#include "polynomials/monomials.hpp"

namespace rbfkit::internal {

template <class T>
Cardinal<T>::Cardinal(const detail::ModelData& data)
    : data_(data),
      centers_(data),
      tail_map_(data.tail_origin, data.tail_frame),
      monomials_(multi_indices(data.exponents)) {}

template <class T>
Array<T> Cardinal<T>::right_side(const View<T>& x, Expanded<T> op, const View<T>& kernels,
                                 const Coincidence& coincidence) const {
  if (!centers_.map.is_identity()) op = change_coordinates<T>(op, centers_.map.matrix);
  const Plan<T> plan = centers_.plan(data_, op).with_shapes_on_x();
  const Array<T> u = centers_.map(x);
  centers_.align(plan, u);
  assemble<T>(plan, centers_.points, u, kernels, coincidence);
  Array<T> moments(count(monomials_), x.rows);
  moments.assign_transposed(
      evaluate_monomials(monomials_, tail_map_(u), change_coordinates<T>(op, tail_map_.matrix)));
  return moments;
}

#define RBFKIT_INSTANTIATE(T) template class Cardinal<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
