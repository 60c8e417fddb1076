#include "multipole/probes.hpp"

#include <numbers>

#include "core/parallel.hpp"
#include "evaluation/value_tiles.hpp"
#include "linalg/multiply.hpp"
#include "multipole/chebyshev.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The rounding of a series' coefficients, relative to the values that they come from.
constexpr double kSeriesRounding = 6 * kEpsilon<double>;

/// Beyond 22, a basis in three dimensions takes seconds to find.
Index highest_series_order(Index dimension) { return dimension == 3 ? 22 : simd::kMaxSeriesOrder; }

/// Sources lie on the surfaces of cubes. A field changes fastest with the place of its source when
/// that is near, so a grid covers the smallest cube, and the rest thin out with distance. Those
/// follow an additive recurrence, which gives each a cube of its own: a Gaussian's fields depend as
/// much on the distance as on the direction.
Array<double> probe_points(Index dimension, Index order, double reach) {
  constexpr double kNearest = 3;
  constexpr double kSteps[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  const Index across = (dimension == 3 ? 1 : 2) * (order / 2 + 2);
  const Index on_grid = dimension * series_size(across, dimension - 1);
  const Index beyond = dimension == 3 ? 3 * on_grid : dimension * 12 * order;
  Array<double> points(on_grid + beyond, dimension);
  for (Index i = 0; i < points.rows; ++i) {
    const Index face = i % dimension;
    const Index turn = (i - on_grid) / dimension;
    const auto drawn = [&](Index k) {
      return std::fmod(0.5 + kSteps[k] * static_cast<double>(turn), 1);
    };
    double size = kNearest;
    if (i >= on_grid) {
      const double part = (1 - std::cos(std::numbers::pi * drawn(0))) / 2;
      size /= 1 - (1 - kNearest / std::max(reach, 8.0)) * part * (0.4 + 0.6 * part);
    }
    points.set(i, face, size);
    for (Index k = 1, rest = i / dimension; k < dimension; ++k, rest /= across) {
      const double part = i < on_grid
                              ? static_cast<double>(rest % across) / static_cast<double>(across - 1)
                              : drawn(k);
      points.set(i, (face + k) % dimension, size * part * (0.6 + 0.4 * part));
    }
  }
  return points;
}

}  // namespace

double least_error(const Field& field, double half) {
  return kSeriesRounding * field.largest(2 * half, 6 * half);
}

/// A series converges slowest along a line that points at the source, or passes near it.
Index choose_order(const Field& field, const Demand& demand) {
  const Index most = highest_series_order(field.dimension);
  const Index length = most + 8;
  const Array<double> transform = chebyshev_transform(length);
  const Array<double> squares(length, 1);
  const Array<double> values(length, 1);
  const View<double> padded = squares.row_range(0, round_up(length, simd::kLanes));
  Index order = 4;
  for (int step = 0;; ++step) {
    const double along = step < 3 ? step : 3 * std::pow(4.0 / 3, step - 3);
    if (along >= std::max(demand.reach, 8.0)) break;
    const double across = along < 3 ? 2 : 0;
    if (across > 0 && field.dimension == 1) continue;
    for (Index i = 0; i < length; ++i) {
      const double distance = std::hypot(along - chebyshev_node(i, length), across);
      squares.set(i, 0, std::pow(distance * demand.half * field.plan.epsilon, 2));
    }
    field.plan.radials.at(0).apply(padded, length, values.row_range(0, padded.rows));
    const Array<double> series = product<double>(transform, values);
    // A tabulated or user's kernel may be some units in the last place out.
    const double error = std::max(demand.error, 3 * kSeriesRounding * values.largest());
    if (!std::isfinite(values.largest())) return 0;
    for (Index a = order; a < length; ++a) {
      if (std::abs(series(a)) > error) order = a + 1;
    }
  }
  return order > most ? 0 : round_up(order, 2);
}

Array<double> probe_series(const Field& field, const Demand& demand, Index order) {
  constexpr Index kBand = simd::kTile;
  const Index dimension = field.dimension;
  const Index size = series_size(order, dimension);
  const Array<double> sources = probe_points(dimension, order, demand.reach);
  const Array<double> nodes(size, dimension);
  nodes.for_each_entry([&](Index i, Index k) {
    nodes.set(i, k, chebyshev_node(i / series_size(order, k) % order, order));
  });
  sources.scale(demand.half);
  nodes.scale(demand.half);
  const Array<double> transform = chebyshev_transform(order);

  Array<double> series(sources.rows, size);
  const int threads = field.plan.threads(static_cast<double>(sources.rows * size));
  ValueTiles<double> tiles(field.plan, threads, kBand, dimension);
  std::vector<Array<double>> spaces(threads);
  parallel_for(ceil_div(sources.rows, kBand), threads, [&](Index task, int worker) {
    const Rows rows{task * kBand, std::min(kBand, sources.rows - task * kBand)};
    if (spaces[worker].rows == 0) spaces[worker] = Array<double>(kBand, 2 * size);
    View<double> in = spaces[worker].col_range(0, size);
    View<double> out = spaces[worker].cols_from(size);
    tiles.fill(in.row_range(0, rows.size), rows.of(sources), nodes, worker);
    std::array<double, kBand> units{};
    for (Index i = 0; i < rows.size; ++i) {
      const double largest =
          std::max({std::abs(in(i, 0)), std::abs(in(i, size / 2)), std::abs(in(i, size - 1))});
      units[i] = 1 / std::max(demand.error, kSeriesRounding * largest);
    }
    for (Index k = 0; k < dimension; ++k, std::swap(in, out)) {
      std::fill_n(out.data, kBand * size, 0.0);
      add_along_axis(out.data, in.data, transform, kBand * series_size(order, k),
                     series_size(order, dimension - 1 - k));
    }
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < rows.size; ++i) series.set(rows.first + i, j, in(i, j) * units[i]);
    }
  });
  return series;
}

}  // namespace rbfkit::internal::multipole
