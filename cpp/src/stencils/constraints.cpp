#include "stencils/constraints.hpp"

#include "core/progress.hpp"
#include "geometry/affine.hpp"
#include "linalg/householder.hpp"
#include "operators/parity.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal::stencils {

template <class T>
double Constraints<T>::evaluate(const Problem<T>& problem, Index row, const View<T>& points) {
  Affine<T> map;
  map.origin = Array<T>(1, points.cols);
  map.matrix = Array<T>(points.cols, points.cols);
  std::vector<double> squares(points.rows);
  for (Index k = 0; k < points.cols; ++k) {
    double centre = 0;
    for (Index i = 0; i < points.rows; ++i) centre += leading(points(i, k));
    centre /= static_cast<double>(points.rows);
    map.origin.set(0, k, centre);
    for (Index i = 0; i < points.rows; ++i)
      squares[i] += std::pow(leading(points(i, k) - centre), 2);
  }
  const double most = std::ranges::max(squares);
  const double radius = most > 0 ? std::sqrt(most) : 1;
  for (Index k = 0; k < points.cols; ++k) map.matrix.set(k, k, 1 / radius);

  const std::vector<MultiIndex>& monomials = problem.recipe.monomials;
  p_ = evaluate_monomials(monomials, map(points), derivative<T>(points.cols, {}));
  fixed = Array<T>(p_.cols, 1);
  fixed.assign_transposed(
      evaluate_monomials(monomials, map(problem.at.row_range(row, 1)),
                         change_coordinates<T>(at_rows(problem.op, {row}), map.matrix)));
  return radius;
}

template <class T>
double Constraints<T>::pivot() {
  Index longest = rank;
  double most = 0;
  for (Index j = rank; j < p_.cols; ++j) {
    double square = 0;
    for (Index i = rank; i < p_.rows; ++i) square += leading(p_(i, j)) * leading(p_(i, j));
    if (square <= most) continue;
    most = square;
    longest = j;
  }
  for (int w = 0; longest != rank && w < kWords<T>; ++w) {
    double* const first = p_.column(rank).data + w * p_.plane;
    std::swap_ranges(first, first + p_.rows, p_.column(longest).data + w * p_.plane);
    std::swap(fixed.data[rank + w * fixed.plane], fixed.data[longest + w * fixed.plane]);
  }
  return std::sqrt(most);
}

template <class T>
Constraints<T>::Constraints(const Problem<T>& problem, Index row, const View<T>& points) {
  const double radius = evaluate(problem, row, points);
  const double size = fixed.largest();
  const double thin = problem.recipe.thin(points.rows);
  // What rounding leaves of a dependent column. However coarse the coordinates, it stays well below
  // `thin`, so that no monomial is dropped that the points clearly determine.
  const double growth =
      4 * (problem.recipe.degree + 1) * std::sqrt(static_cast<double>(points.rows));
  const double rounding =
      std::max(4 * growth * kEpsilon<T>, std::min(growth * problem.noise / radius, 1e-3 * thin));
  double shortest = 0;
  for (; rank < p_.cols && pivot() > rounding; ++rank) {
    poll();
    const View<T> v = p_.column(rank).rows_from(rank);
    const Reflector<T> reflector = make_reflector(v);
    taus_.push_back(reflector.tau);
    reflect_columns(v, reflector.tau, p_.rows_from(rank).cols_from(rank + 1));
    const T weight = fixed(rank) / reflector.head;
    fixed.set(rank, 0, weight);
    for (Index j = rank + 1; j < p_.cols; ++j) fixed.set(j, 0, fixed(j) - p_(rank, j) * weight);
    shortest = std::hypot(shortest, leading(weight));
  }
  const double usual = problem.recipe.most_growth(points.rows) * size;
  if (shortest > usual) exactness = shortest > 10 * usual ? Exactness::Inflated : Exactness::Large;
  // What is left of c is the error of the weights for the monomials that were dropped.
  const double allowed = 100 * rounding * std::max(size, fixed.row_range(0, rank).largest());
  if (!(fixed.rows_from(rank).largest() <= std::min(allowed, 1e-6 * size))) {
    exactness = Exactness::Impossible;
  }
}

template <class T>
void Constraints<T>::rotate(const View<T>& a, bool transposed) const {
  for (Index step = 0; step < rank; ++step) {
    const Index k = transposed ? step : rank - 1 - step;
    reflect_columns(p_.column(k).rows_from(k), taus_[k], a.rows_from(k));
  }
}

#define RBFKIT_INSTANTIATE(T) template class Constraints<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal::stencils
