#include "solvers/fmm/local_tiles.hpp"

namespace rbfkit::internal::fmm {

LocalTiles::LocalTiles(const Equations& equations, Index most)
    : equations_(equations),
      points_(most + simd::kLanes, equations.rows.points.cols),
      plan_(make_plan(most)),
      tiles_(plan_, 1, most, points_.cols),
      peaks_(std::max<Index>(count(factors_), 1)) {
  const Array<double> entry(1, 1);
  for (Index k = 0; k < count(peaks_); ++k) {
    for (Index l = 0; l < count(factors_); ++l) factors_[l]->set(0, 0, l == k ? 1 : 0);
    fill(entry, 0, 0);
    peaks_[k] = std::abs(entry(0));
  }
}

Plan<double> LocalTiles::make_plan(Index most) {
  const Plan<double>& values = equations_.plan;
  if (equations_.rows.are_values()) return values;
  Expanded<double> op;
  for (const MultiIndex& index : equations_.rows.ops.derivatives) {
    factors_.push_back(std::make_shared<Array<double>>(most + simd::kLanes, 1));
    op.push_back({{{index, 1.0}}, factors_.back()});
  }
  return {values.kernel, values.epsilon, {op}, op};
}

void LocalTiles::take(const std::vector<Index>& rows) {
  const Functionals<double>& all = equations_.rows;
  for (Index k = 0; k < points_.cols; ++k) {
    for (Index i = 0; i < count(rows); ++i) points_.set(i, k, all.points(rows[i], k));
    std::fill_n(points_.column(k).data + count(rows), simd::kLanes, points_(0, k));
  }
  for (Index k = 0; k < count(factors_); ++k) {
    for (Index i = 0; i < count(rows); ++i) factors_[k]->set(i, 0, all.ops.factors(rows[i], k));
  }
}

void LocalTiles::fill(const View<double>& out, Index row, Index col) {
  tiles_.fill(out, points_.rows_from(row), points_.rows_from(col), 0, row, col);
}

double LocalTiles::diagonal_size(Index row) const {
  double size = factors_.empty() ? peaks_[0] : 0;
  for (Index k = 0; k < count(factors_); ++k) size += peaks_[k] * std::pow((*factors_[k])(row), 2);
  return size;
}

}  // namespace rbfkit::internal::fmm
