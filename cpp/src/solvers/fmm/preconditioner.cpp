#include "solvers/fmm/preconditioner.hpp"

#include <span>

#include "core/progress.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal::fmm {
namespace {

/// The points in a group of the first merged level, and the groups that each further level joins.
/// On 100,000 noisy points, a Gaussian takes 43 steps with this, 59 with 16 and 58 with 4.
constexpr Index kGroupSize = 8;

/// Gives each of the rows its group, by halving along the widest axis down to at most `size`.
void form_groups(const View<double>& points, std::span<Index> rows, Index size,
                 std::vector<Index>& group, Index& groups) {
  if (count(rows) <= size) {
    for (const Index row : rows) group[row] = groups;
    ++groups;
    return;
  }
  if (count(rows) > 50'000) poll();
  std::pair<double, Index> widest = {-1, 0};
  for (Index k = 0; k < points.cols; ++k) {
    const auto [low, high] = std::ranges::minmax(rows, {}, [&](Index i) { return points(i, k); });
    widest = std::max(widest, {points(high, k) - points(low, k), k});
  }
  const Index half = count(rows) / 2;
  std::ranges::nth_element(rows, rows.begin() + half, {},
                           [&](Index i) { return points(i, widest.second); });
  form_groups(points, rows.first(half), size, group, groups);
  form_groups(points, rows.subspan(half), size, group, groups);
}

}  // namespace

Preconditioner::Preconditioner(const Equations& equations, Reach reach)
    : basis_(equations, reach),
      terms_(Array<double>::copy_of(equations.monomials.cols_from(equations.needed))),
      images_(terms_.rows, terms_.cols) {
  merge_points(equations, reach);
  Array<double> work;
  for (Index j = 0; j < terms_.cols; ++j) {
    const View<double> term = terms_.column(j);
    for (int pass = 0; pass < 2; ++pass) {
      multiply_add<double>(term, terms_.col_range(0, j),
                           product<double>(transpose(images_.col_range(0, j)), term), -1);
    }
    images_.column(j).assign(unconstrained(term, work));
    const double unit = 1 / std::sqrt(dot(term, images_.column(j)));
    term.scale(unit);
    images_.column(j).scale(unit);
  }
}

/// Where smoothing outweighs the kernel, a point's neighbours no longer screen it, and the Newton
/// basis falls short on smooth residuals. A group's mean has less noise than its points, so the
/// same basis on the means makes up for that. A level is added for as long as the noise prevails.
void Preconditioner::merge_points(const Equations& equations, Reach reach) {
  const Index n = equations.size();
  if (std::ranges::max(equations.smoothing) == 0) return;
  const Functionals<double>& rows = equations.rows;
  std::vector<std::vector<Index>> kinds = equations.kinds();
  const NewtonBasis* last = &basis_;
  for (Index size = kGroupSize; n > 8 * size && last->noisy_share() > 0.5; size *= kGroupSize) {
    std::vector<Index> group(n);
    Index groups = 0;
    for (std::vector<Index>& kind : kinds) form_groups(rows.points, kind, size, group, groups);
    // Each point counts by the inverse of its smoothing.
    std::vector<double> share(n);
    std::vector<double> smoothing(groups);
    for (Index i = 0; i < n; ++i) {
      share[i] = 1 / std::max(equations.smoothing[i], 1e-30 * equations.scale);
      smoothing[group[i]] += share[i];
    }
    for (double& entry : smoothing) entry = 1 / entry;
    for (Index i = 0; i < n; ++i) share[i] *= smoothing[group[i]];
    const auto means = [&](const View<double>& of) {
      Array<double> result(groups, of.cols);
      for (Index k = 0; k < of.cols; ++k) {
        for (Index i = 0; i < n; ++i) result.column(k).data[group[i]] += share[i] * of(i, k);
      }
      return result;
    };
    try {
      NewtonBasis basis({equations.plan,
                         {means(rows.points), {rows.ops.derivatives, means(rows.ops.factors)}},
                         smoothing,
                         means(equations.monomials),
                         equations.needed,
                         equations.scale},
                        reach);
      merged_.push_back({std::move(group), std::move(share), groups, std::move(basis)});
    } catch (const SolveError&) {
      return;  // A centroid stands in exactly only up to degree 1. The level is a mere aid.
    }
    last = &merged_.back().basis;
  }
}

Array<double> Preconditioner::unconstrained(const View<double>& residual,
                                            Array<double>& work) const {
  Array<double> weights(residual.rows, 1);
  basis_.add(residual, weights, work);
  for (const Merged& level : merged_) {
    const Array<double> means(level.groups, 1);
    const Array<double> totals(level.groups, 1);
    for (Index i = 0; i < residual.rows; ++i)
      means.data[level.group[i]] += level.share[i] * residual(i);
    level.basis.add(means, totals, work);
    for (Index i = 0; i < residual.rows; ++i)
      weights.data[i] += level.share[i] * totals(level.group[i]);
  }
  return weights;
}

Array<double> Preconditioner::operator()(const View<double>& residual, Array<double>& work) const {
  Array<double> weights = unconstrained(residual, work);
  for (int pass = 0; pass < 2 && terms_.cols > 0; ++pass)
    multiply_add<double>(weights, images_, product<double>(transpose<double>(terms_), weights), -1);
  return weights;
}

}  // namespace rbfkit::internal::fmm
