#include "polynomials/tail.hpp"

#include <rbfkit/runtime.hpp>

#include "core/progress.hpp"
#include "core/text.hpp"
#include "geometry/repeats.hpp"

namespace rbfkit::internal {
namespace {

/// A direction or a monomial that the points pin down by less than this gets a warning.
constexpr double kThin = 2e-3;
/// A track on a sphere bends only slightly out of its plane, and queries beside it are the rule.
constexpr double kThinIfCurved = 2e-2;
constexpr double kNearlyDependent = 1e-6;

template <class T>
T norm_of(const View<T>& column) {
  const Array<T> square(1, 1);
  routines<T>().inner_product(square, column, column, 1);
  return square_root(square(0, 0));
}

template <class T>
struct Span {
  Array<T> directions;  ///< columns
  Index rank = 0;
  double thinnest = 1;  ///< the least width along a direction that was kept
  double noise = 0;     ///< relative to the extent, on the worst axis
};

/// Grows the affine span of the points by the point that is farthest from it, until all are in it.
/// Distances are relative to the extent of each axis, so that the units of the axes do not matter.
template <class T>
Span<T> find_span(const View<T>& points, const Box<T>& box, const std::vector<double>& noise) {
  const Index dimension = points.cols;
  Span<T> span{Array<T>(dimension, dimension)};
  const Array<T> offsets(points.rows, dimension);
  for (Index k = 0; k < dimension; ++k) {
    if (box.extent(k) <= std::max(4 * noise[k], repeat_tolerance<T>() * box.diagonal())) continue;
    span.noise = std::max(span.noise, noise[k] / box.extent(k));
    for (Index i = 0; i < points.rows; ++i) offsets.set(i, k, points(i, k) - points(0, k));
    offsets.column(k).scale(T(1.0) / T(box.extent(k)));
  }
  // Coordinates so coarse that their noise fills the box still determine a slope.
  span.noise = std::min(span.noise, 1e-3);
  const double flat = std::max(std::sqrt(kEpsilon<T>), 4 * span.noise);
  for (; span.rank < dimension; ++span.rank) {
    Index farthest = 0;
    double most = 0;
    for (Index i = 0; i < points.rows; ++i) {
      double square = 0;
      for (Index k = 0; k < dimension; ++k) square += std::pow(leading(offsets(i, k)), 2);
      if (square <= most) continue;
      most = square;
      farthest = i;
    }
    if (std::sqrt(most) <= flat) break;
    span.thinnest = std::min(span.thinnest, std::sqrt(most));
    const Array<T> unit(dimension, 1);
    unit.assign_transposed(offsets.row_range(farthest, 1));
    orthonormalize<T>(unit, 0);
    const Array<T> along(points.rows, 1);
    routines<T>().product(along, offsets, unit.plain(), 1);
    routines<T>().product(offsets, along, unit.transposed(), -1);
    for (Index k = 0; k < dimension; ++k)
      span.directions.set(k, span.rank, unit(k) * box.extent(k));
  }
  return span;
}

/// The axes, or orthogonal directions within the span, each scaled to the points.
template <class T>
void choose_frame(const View<T>& points, const Box<T>& box, const Span<T>& span, Tail<T>& tail) {
  const Index dimension = points.cols;
  Affine<T> map;
  map.origin = Array<T>(1, dimension);
  map.matrix = Array<T>(dimension, span.rank);
  for (Index k = 0; k < dimension; ++k) {
    map.origin.set(0, k, leading(box.low[k]) + box.extent(k) / 2);
  }
  for (Index j = 0; j < span.rank; ++j) {
    if (span.rank == dimension) {
      map.matrix.set(j, j, 1.0);
    } else {
      map.matrix.column(j).assign(span.directions.column(j));
      orthonormalize<T>(map.matrix, j);
    }
  }
  const Box<T> mapped(map(points));
  for (Index j = 0; j < span.rank; ++j) map.matrix.column(j).scale(2 / mapped.extent(j));
  tail.origin = to_numbers<T>(map.origin);
  tail.frame = to_numbers<T>(map.matrix);
}

/// The widest axis of each circle or sphere. On a small region, its square is the one that is
/// nearly the height.
template <class T>
std::vector<Index> unsquared_axes(const Box<T>& box, const std::vector<Index>& axis_groups) {
  std::map<Index, Index> widest;
  for (Index k = 0; k < count(axis_groups); ++k) {
    if (axis_groups[k] == k) continue;
    Index& axis = widest.emplace(axis_groups[k], axis_groups[k]).first->second;
    if (box.extent(k) > box.extent(axis)) axis = k;
  }
  std::vector<Index> axes;
  axes.reserve(widest.size());
  for (const auto& entry : widest) axes.push_back(entry.second);
  return axes;
}

/// Returns the least fraction by which a monomial that was kept is independent of the others.
template <class T>
double choose_monomials(const Array<T>& x, int degree, double tolerance,
                        const std::vector<Index>& unsquared, Tail<T>& tail) {
  const auto most =
      static_cast<Index>(std::min(count_monomials(x.cols, degree), static_cast<double>(x.rows)));
  detail::require_memory(3.0 * sizeof(T) * static_cast<double>(x.rows * most),
                         "The polynomial tail", "Lower the degree.");
  const Expanded<T> identity = derivative<T>(x.cols, {});
  const Array<T> basis(x.rows, most);
  MultiIndex exponents(x.cols);
  tail.monomials = {exponents};
  basis.column(0).assign(evaluate_monomials(tail.monomials, x, identity));
  double weakest = orthonormalize<T>(basis, 0);
  while (count(tail.monomials) < most) {
    poll();
    next_monomial(exponents);
    // Once a whole degree adds nothing, no higher one can.
    if (total(exponents) > std::min(degree, total(tail.monomials.back()) + 1)) break;
    if (std::ranges::any_of(unsquared, [&](Index axis) { return exponents[axis] > 1; })) continue;
    basis.column(count(tail.monomials)).assign(evaluate_monomials({exponents}, x, identity));
    const double independence = orthonormalize<T>(basis, count(tail.monomials));
    if (independence <= tolerance) continue;
    tail.monomials.push_back(exponents);
    weakest = std::min(weakest, independence);
  }
  tail.values = evaluate_monomials(tail.monomials, x, identity);
  return weakest;
}

std::string why_dropped(Index points, Index dimension, Index rank, double wanted, bool curved) {
  if (static_cast<double>(points) < wanted)
    return text("There ", points == 1 ? "is" : "are", " only ", plural(points, "distinct point"));
  if (rank == dimension) return "The points lie on an algebraic curve or surface";
  if (curved) return "The points lie on one circle or line, and the fit is unreliable away from it";
  if (rank == 1) return "The points lie on a line, across which the tail is constant";
  return text("The points span ", rank, " of ", dimension,
              " dimensions, and the tail is constant across the rest");
}

}  // namespace

double count_distinct(Index dimension, int degree, Index curved) {
  if (curved == 0 || degree < 2) return count_monomials(dimension, degree);
  return count_distinct(dimension, degree, curved - 1) -
         count_distinct(dimension, degree - 2, curved - 1);
}

template <class T>
double orthonormalize(const View<T>& basis, Index last) {
  const View<T> column = basis.column(last);
  const double before = leading(norm_of(column));
  for (int pass = 0; pass < 2; ++pass) {
    const Array<T> overlap(last, 1);
    routines<T>().inner_product(overlap, basis.col_range(0, last), column, 1);
    routines<T>().product(column, basis.col_range(0, last), overlap.plain(), -1);
  }
  const T after = norm_of(column);
  if (leading(after) == 0) return 0;
  column.scale(T(1.0) / after);
  return leading(after) / before;
}

template <class T>
Tail<T> choose_tail(const View<T>& points, const std::vector<double>& noise, int degree,
                    Warnings& warnings, const std::vector<Index>& axis_groups) {
  const Box<T> box(points);
  const Span<T> span = degree > 0 ? find_span(points, box, noise) : Span<T>{};
  Tail<T> tail;
  choose_frame(points, box, span, tail);
  if (degree < 0) {
    tail.values = Array<T>(points.rows, 0);
    return tail;
  }
  const Array<T> x = Affine<T>(tail.origin, tail.frame)(points);
  const double tolerance = std::max(repeat_tolerance<T>(), 8 * span.noise);
  const std::vector<Index> unsquared = unsquared_axes(box, axis_groups);
  const double weakest = choose_monomials(
      x, degree, tolerance, span.rank == points.cols ? unsquared : std::vector<Index>(), tail);

  const double wanted = count_distinct(points.cols, degree, count(unsquared));
  if (static_cast<double>(tail.monomials.size()) < wanted) {
    warnings.push_back(
        {Warning::Kind::Data,
         text(why_dropped(points.rows, points.cols, span.rank, wanted, !unsquared.empty()),
              ". They determine ", tail.monomials.size(), " of the ", number_text(wanted, 9),
              " polynomial terms of degree ", degree, ", and the others were dropped. Add points ",
              "in general position, or use a kernel that allows a lower degree.")});
  }
  // In more digits, a high degree that is merely ill-conditioned is no longer in doubt.
  if (span.thinnest < (unsquared.empty() ? kThin : kThinIfCurved) ||
      weakest < kNearlyDependent * std::sqrt(kEpsilon<T> / kEpsilon<double>)) {
    warnings.push_back(
        {Warning::Kind::Accuracy,
         text("The points barely determine a polynomial of degree ", degree, ": they are within ",
              std::min(span.thinnest, weakest), " of their extent from a line, plane or curve. ",
              "The fit is unreliable away from it. Fit in coordinates along it, or use a kernel ",
              "that allows a lower degree, such as linear.")});
  }
  return tail;
}

#define RBFKIT_INSTANTIATE(T)                                                              \
  template Tail<T> choose_tail(const View<T>&, const std::vector<double>&, int, Warnings&, \
                               const std::vector<Index>&);                                 \
  template double orthonormalize(const View<T>&, Index);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
