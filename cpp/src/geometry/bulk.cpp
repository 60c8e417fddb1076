#include "geometry/bulk.hpp"

#include "core/quantile.hpp"
#include "core/spread.hpp"

namespace rbfkit::internal {

Bulk::Bulk(const View<double>& points) {
  // A box leaves out this part of a sample at each end of each axis. A point is far if it is so
  // many of its diagonals from the middle.
  constexpr Index kSample = 200;
  constexpr double kLeftOut = 0.05;
  constexpr double kDiagonals = 30;
  if (points.rows < 5 * kSample) return;
  std::vector<double> squares(points.rows);
  std::vector<double> along(kSample);
  double diagonal = 0;
  for (Index k = 0; k < points.cols; ++k) {
    for (Index s = 0; s < kSample; ++s) along[s] = points(spread_row(s, points.rows), k);
    const double low = quantile_of(along, kLeftOut);
    const double high = quantile_of(along, 1 - kLeftOut);
    diagonal = std::hypot(diagonal, high - low);
    for (Index i = 0; i < points.rows; ++i) {
      const double step = points(i, k) - (low + high) / 2;
      squares[i] += step * step;
    }
  }
  const double limit = std::pow(kDiagonals * diagonal, 2);
  double reach = 0;
  for (Index i = 0; i < points.rows; ++i) {
    if (squares[i] > limit) far.push_back(i);
    reach = std::max(reach, squares[i] > limit ? 0 : squares[i]);
  }
  diameter = 2 * std::sqrt(reach);
  if (diameter == 0) far.clear();
}

}  // namespace rbfkit::internal
