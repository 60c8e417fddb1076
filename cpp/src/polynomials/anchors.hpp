/// Choosing points that determine a polynomial, by Gauss-Jordan elimination.
#pragma once

#include "simd/array.hpp"

namespace rbfkit::internal {

/// How fit a point is to be an anchor. A huge smoothing there would swamp every other entry.
inline double trust_in(double smoothing, double least_smoothing, double scale) {
  return 1 / std::sqrt(1 + smoothing / (least_smoothing + 1e-3 * scale));
}

/// `monomials` has their values at three runs of points: `free` candidates, then points that must
/// not be chosen, then `spare` candidates, which are taken only for what the first barely
/// determine. Each row counts by its `trust`.
///
/// Returns the rows chosen, and leaves their Lagrange polynomials in as many leading columns. A
/// monomial that adds nothing but rounding on the first two runs gets no row. If there are more
/// than the `needed`, and the free candidates do not determine all of those well, none is returned.
inline std::vector<Index> choose_anchors(const View<double>& monomials, const double* trust,
                                         Index free, Index spare, Index needed) {
  constexpr double kRounding = 16 * kEpsilon<double>;
  constexpr double kBarely = 1e-3;
  // Without the second test, points along drill holes take twice the steps.
  constexpr double kWell = 0.5;
  constexpr double kAsWellAsOthers = 0.35;
  const Index local = monomials.rows - spare;
  double widest = 0;
  double narrowest = kInfinity;
  std::vector<Index> anchors;
  for (Index t = 0; t < monomials.cols; ++t) {
    const View<double> column = monomials.column(count(anchors));
    if (count(anchors) < t) column.assign(monomials.column(t));
    if (column.row_range(0, local).largest() <= kRounding) {
      if (t >= needed) return {};
      continue;
    }
    const auto best_of = [&](Index first, Index last) {
      std::pair<double, Index> best = {0, -1};
      for (Index i = first; i < last; ++i) {
        if (const double merit = std::abs(column(i)) * trust[i]; merit > best.first)
          best = {merit, i};
      }
      return best;
    };
    auto pivot = best_of(0, free);
    const double wanted = best_of(free, local).first;
    if (t >= needed) {
      widest = std::max(widest, pivot.first);
      narrowest = std::min(narrowest, pivot.first);
      if (pivot.first < kWell * wanted || narrowest < kAsWellAsOthers * widest) return {};
    }
    if (t < needed && pivot.first < kBarely * wanted) {
      const auto other = best_of(local, monomials.rows);
      // A spare point may be among the free ones too.
      if (other.first > 2 * pivot.first) pivot = other;
    }
    const Index row = pivot.second;
    if (row < 0) continue;
    const double size = column(row);
    for (Index i = 0; i < column.rows; ++i) column.data[i] /= size;
    for (Index s = 0; s < monomials.cols; ++s) {
      if (s >= count(anchors) && s <= t) continue;
      const double factor = monomials(row, s);
      routines<double>().product(monomials.column(s), column, {&factor, 0, 0, 0}, -1);
    }
    anchors.push_back(row);
  }
  return anchors;
}

}  // namespace rbfkit::internal
