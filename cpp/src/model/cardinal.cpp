#include "model/cardinal.hpp"

#include "polynomials/monomials.hpp"

namespace rbfkit::internal {

template <class T>
Cardinal<T>::Cardinal(const Setup<T>& setup)
    : setup_(setup),
      centers_(setup.shared),
      tail_map_(setup.shared.tail_origin, setup.shared.tail_frame) {}

template <class T>
void Cardinal<T>::weights(const View<T>& x, Expanded<T> op, const View<T>& out,
                          const Coincidence& coincidence) const {
  const FitOptions& options = setup_.shared.options;
  if (!centers_.map.is_identity()) op = change_coordinates<T>(op, centers_.map.matrix);
  const Plan<T> plan(options.kernel, from_real<T>(options.epsilon.value_or(1.0)),
                     {derivative<T>(x.cols, {})}, op);
  const Array<T> u = centers_.map(x);
  centers_.align(plan, u);
  assemble<T>(plan, centers_.points, u, out, coincidence);
  const Array<T> moments(count(setup_.monomials), x.rows);
  moments.assign_transposed(evaluate_monomials(setup_.monomials, tail_map_(u),
                                               change_coordinates<T>(op, tail_map_.matrix)));
  Report unused;
  setup_.system->solve(out, moments, unused);
}

#define RBFKIT_INSTANTIATE(T) template class Cardinal<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
