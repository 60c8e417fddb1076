#include "problem/tail.hpp"

#include <rbfkit/runtime.hpp>

#include "core/progress.hpp"
#include "core/text.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal {

Polynomial stored_tail(const Numbers& origin, const Numbers& frame,
                       const std::vector<MultiIndex>& monomials) {
  Numbers exponents(count(monomials), frame.cols(), Storage::Double);
  for (Index m = 0; m < exponents.rows(); ++m) {
    for (Index k = 0; k < frame.cols(); ++k)
      write<double>(exponents.output(), m, k, monomials[m][k]);
  }
  return {origin, frame, std::move(exponents), {}};
}

template <class T>
Array<T> apply_to_tail(const View<T>& points, const OperatorTable<T>& ops, const Tail<T>& tail) {
  const Affine<T> map(tail.origin, tail.frame);
  Array<T> values(points.rows, count(tail.monomials));
  for (const auto& run : ops.runs()) {
    values.row_range(run.first, run.rows)
        .assign(evaluate_monomials(tail.monomials, map(points.row_range(run.first, run.rows)),
                                   change_coordinates<T>(run.op, map.matrix)));
  }
  return values;
}

template <class T>
Tail<T> tail_of_equations(const Observations<T>& equations, const View<T>& points,
                          Warnings& warnings) {
  const Box<T> box(points);
  const Index dimension = points.cols;
  const Array<T> origin(1, dimension);
  const Array<T> frame(dimension, dimension);
  for (Index k = 0; k < dimension; ++k) {
    origin.set(0, k, leading(box.low[k]) + box.extent(k) / 2);
    const bool flat = box.extent(k) <= 1e-6 * equations.length;
    frame.set(k, k, flat ? 1 / equations.length : 2 / box.extent(k));
  }
  Tail<T> tail{to_numbers<T>(origin), to_numbers<T>(frame), {}, {}};
  const int degree = equations.options().degree;
  detail::require_memory(
      3 * sizeof(T) * count_monomials(dimension, degree) * static_cast<double>(equations.size()),
      "The polynomial tail", "Lower the degree.");
  const std::vector<MultiIndex> all = monomials_up_to(dimension, degree);
  tail.monomials = all;
  const Array<T> basis = apply_to_tail(points, equations.ops, tail);
  basis.for_each_entry(
      [&](Index i, Index m) { basis.set(i, m, basis(i, m) / T(equations.table.units[i])); });

  tail.monomials.clear();
  const double noise = std::ranges::max(equations.sites.noise) / equations.length;
  const double tolerance = std::max(repeat_tolerance<T>(), 8 * std::min(noise, 1e-3));
  for (Index m = 0; m < basis.cols; ++m) {
    poll();
    const Index kept = count(tail.monomials);
    if (m > kept) basis.column(kept).assign(basis.column(m));
    const double before = std::sqrt(leading(dot<T>(basis.column(kept), basis.column(kept))));
    const double after = before * orthonormalize<T>(basis, kept);
    if (after > tolerance * (m == 0 ? before : std::max(before, 1.0)))
      tail.monomials.push_back(all[m]);
  }
  const double wanted = count_distinct(dimension, degree, added_axes(equations.options().geometry));
  if (static_cast<double>(tail.monomials.size()) < wanted) {
    warnings.push_back(
        {Warning::Kind::Data,
         text("The conditions determine ", tail.monomials.size(), " of the ",
              number_text(wanted, 9), " polynomial terms of degree ", degree,
              ", and the others were dropped. Add conditions, or lower the degree.")});
  }
  return tail;
}

#define RBFKIT_INSTANTIATE(T)                                                               \
  template Array<T> apply_to_tail(const View<T>&, const OperatorTable<T>&, const Tail<T>&); \
  template Tail<T> tail_of_equations(const Observations<T>&, const View<T>&, Warnings&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
