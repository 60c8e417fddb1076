#include "stencils/careful.hpp"

#include "core/text.hpp"
#include "evaluation/assembly.hpp"
#include "evaluation/point_sets.hpp"
#include "evaluation/tiles.hpp"
#include "linalg/factorization.hpp"
#include "stencils/constraints.hpp"

namespace rbfkit::internal::stencils {
namespace {

/// How many times its size a stencil may grow. Enough for degree 3 on a grid of cells 10 to 1.
constexpr Index kMostWidening = 10;

std::vector<Index> nearest_points(const KdTree& tree, const std::vector<double>& at, Index size) {
  std::vector<Neighbor> found;
  tree.nearest(at.data(), size, found);
  std::vector<Index> points(found.size());
  std::ranges::transform(found, points.begin(), &Neighbor::index);
  std::ranges::sort(points);
  return points;
}

[[noreturn]] void refuse(Index row, const char* name, Index size, int degree) {
  throw InputError(text(
      "No weights for row ", row, " are exact for polynomials of degree ", degree, ": the ", size,
      " points nearest to ", name, "[", row, "] lie on a line, plane, curve or surface, and op ",
      "needs values off it. Add points off it, differentiate only along it, or lower the degree. ",
      "If the spacing differs between the axes, pass a scale that evens it out."));
}

/// Solves on the null space of the constraints, by LU with an increment at the level of rounding.
template <class T>
void find_weights(const Problem<T>& problem, Index row, const Constraints<T>& constraints,
                  Stencil& stencil) {
  const Index size = count(stencil.points);
  const Array<T> points = Array<T>::gather(problem.points, stencil.points);
  const Array<T> a(size, size);
  assemble<T>(problem.kernel, points, points, a);
  for (Index i = 0; problem.smoothing.rows > 0 && i < size; ++i) {
    a.set(i, i, a(i, i) + problem.smoothing(stencil.points[i]));
  }
  const double scale = a.largest();

  Tiles<T> tiles(problem.derivatives, 1, size);
  tiles.prepare(Array<T>::gather(problem.at, {row}), points, 0, 0);
  if (const auto same = tiles.unbounded(0)) {
    throw InputError(text(same_point("at", row, "points", stencil.points[*same]), " ",
                          too_rough(problem.recipe.kernel, problem.derivatives.order)));
  }
  const Array<T> w(size, 1);
  for (Index part = 0; part < count(problem.op); ++part) {
    const View<T> values = tiles.output(part);
    const T coefficient = problem.coefficient(part, row);
    for (Index i = 0; i < size; ++i) w.set(i, 0, w(i) + coefficient * values(0, i));
  }

  const Index rank = constraints.rank;
  const View<T> fixed = constraints.fixed.row_range(0, rank);
  constraints.rotate(w, true);
  w.row_range(0, rank).assign(fixed);
  if (rank < size) {
    const Array<T> rotated(size, size);
    constraints.rotate(a, true);
    rotated.assign_transposed(a);
    constraints.rotate(rotated, true);
    multiply_add<T>(w.rows_from(rank), rotated.rows_from(rank).col_range(0, rank), fixed, -1);
    const Factorization<T> factors(Array<T>::copy_of(rotated.rows_from(rank).cols_from(rank)), {},
                                   0, scale);
    factors.solve(w.rows_from(rank));
    stencil.condition = scale * factors.conditioning().inverse_norm;
  }
  constraints.rotate(w, false);
  for (Index i = 0; i < size; ++i) {
    stencil.weights.push_back(narrow<double>(widen(w(i))));
    if (!std::isfinite(stencil.weights.back())) throw SolveError("Its weights overflow.");
  }
}

}  // namespace

template <class T>
Stencil careful_stencil(const Problem<T>& problem, const KdTree& tree, Index row,
                        std::vector<Index> nearest) {
  std::vector<double> at(problem.at.cols);
  for (Index k = 0; k < count(at); ++k) at[k] = leading(problem.at(row, k));
  const Index most = std::min(kMostWidening * count(nearest), problem.points.rows);

  Stencil stencil{std::move(nearest)};
  Constraints<T> best(problem, row, Array<T>::gather(problem.points, stencil.points));
  for (Index size = count(stencil.points); best.exactness != Exactness::Exact && size < most;) {
    size = std::min(size + ceil_div(size, 4), most);
    std::vector<Index> wider = nearest_points(tree, at, size);
    Constraints<T> tried(problem, row, Array<T>::gather(problem.points, wider));
    if (tried.exactness >= best.exactness) continue;
    best = std::move(tried);
    stencil.points = std::move(wider);
  }
  if (best.exactness == Exactness::Impossible) {
    refuse(row, problem.at_points ? "points" : "at", most, problem.recipe.degree);
  }
  stencil.reduced = best.rank < count(problem.recipe.monomials);
  stencil.inflated = best.exactness == Exactness::Inflated;
  try {
    find_weights(problem, row, best, stencil);
  } catch (const SolveError& error) {
    throw SolveError(text("The stencil of row ", row, " cannot be solved. ", error.what(),
                          " Change the units of the points, or leave kernel and degree out."));
  }
  return stencil;
}

#define RBFKIT_INSTANTIATE(T) \
  template Stencil careful_stencil(const Problem<T>&, const KdTree&, Index, std::vector<Index>);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal::stencils
