#include "multipole/flattening.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "geometry/affine.hpp"
#include "geometry/bulk.hpp"
#include "multipole/pivoting.hpp"
#include "multipole/sample.hpp"

namespace rbfkit::internal::multipole {
namespace {

using Triple = std::array<double, 3>;
using Sphere = Flattening::Sphere;

/// The least m that has an image. Below the second, another pole is looked for.
constexpr double kLeastMetric = 1e-10;
constexpr double kEasyMetric = 0.01;

double inner(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Triple offset_of(const View<double>& points, Index row, const Triple& origin) {
  return {points(row, 0) - origin[0], points(row, 1) - origin[1], points(row, 2) - origin[2]};
}

bool holds(const Sphere& sphere, const Triple& y) {
  return std::abs(inner(sphere.normal, y) + sphere.curvature * inner(y, y)) <= sphere.thickness;
}

double metric(const Sphere& sphere, Triple y) {
  for (int k = 0; k < 3; ++k) y[k] = sphere.curvature * y[k] + sphere.normal[k];
  return inner(y, y);
}

/// The columns that complete some orthonormal ones to a basis.
Array<double> complement_of(const View<double>& directions) {
  Array<double> rows(directions.cols + directions.rows, directions.rows);
  rows.row_range(0, directions.cols).assign_transposed(directions);
  for (Index k = 0; k < rows.cols; ++k) rows.set(directions.cols + k, k, 1);
  RowPivoting pivoting(std::move(rows));
  for (Index j = 0; j < directions.cols; ++j) pivoting.take(j);
  while (!pivoting.is_complete()) pivoting.take(pivoting.farthest());
  return Array<double>::copy_of(pivoting.directions().cols_from(directions.cols));
}

/// Through a central point of a sample, and the three others that fix it best.
std::optional<Sphere> sphere_through(const View<double>& points) {
  const Box<double> box(points);
  const double size = box.diagonal();
  const Array<double> sample = Array<double>::gather(points, sample_rows(points, 64));
  Index central = 0;
  for (Index i = 1; i < sample.rows; ++i) {
    if (farthest_in(box, sample, i) < farthest_in(box, sample, central)) central = i;
  }
  Sphere sphere{.origin = offset_of(sample, central, {}),
                .normal = {},
                .curvature = 0,
                .thickness = 32 * kEpsilon<double> *
                             std::max({size, box.reach(0), box.reach(1), box.reach(2)})};
  // Far from 0 the coordinates are too coarse for the points to count as being on anything.
  if (!(sphere.thickness < 200 * kEpsilon<double> * size)) return {};
  Array<double> lifted(sample.rows, 4);
  for (Index i = 0; i < sample.rows; ++i) {
    const Triple y = offset_of(sample, i, sphere.origin);
    for (int k = 0; k < 3; ++k) lifted.set(i, k, y[k] / size);
    lifted.set(i, 3, inner(y, y) / (size * size));
  }
  RowPivoting pivoting(std::move(lifted));
  for (int taken = 0; taken < 3; ++taken) {
    const Index row = pivoting.farthest();
    if (!(pivoting.distance(row) > 1e-9)) break;
    pivoting.take(row);
  }
  const Array<double> equation = complement_of(pivoting.directions());
  const double length =
      std::copysign(std::hypot(equation(0), equation(1), equation(2)), equation(3));
  sphere.normal = {equation(0) / length, equation(1) / length, equation(2) / length};
  sphere.curvature = equation(3) / length / size;
  return sphere;
}

double least_metric(const Sphere& sphere, const View<double>& points) {
  double least = 1;
  for (Index i = 0; i < points.rows; ++i)
    least = std::min(least, metric(sphere, offset_of(points, i, sphere.origin)));
  return least;
}

/// For points all around: the same sphere with its pole in the widest gap of some that are tried.
Sphere turned_to_gap(const Sphere& given, const View<double>& points) {
  constexpr int kTries = 16;
  Sphere best = given;
  double widest = least_metric(given, points);
  for (int i = 0; i < kTries && widest < kEasyMetric; ++i) {
    poll();
    const double height = (2 * i + 0.83) / kTries - 1;
    const double angle = 2 * std::numbers::pi * std::numbers::phi * (i + 1);
    const double width = std::sqrt(1 - height * height);
    Sphere sphere = given;
    sphere.normal = {width * std::cos(angle), width * std::sin(angle), height};
    for (int k = 0; k < 3; ++k)
      sphere.origin[k] += (sphere.normal[k] - given.normal[k]) / (2 * given.curvature);
    if (const double gap = least_metric(sphere, points); gap > widest)
      std::tie(best, widest) = std::pair(sphere, gap);
  }
  return best;
}

}  // namespace

std::unique_ptr<const Flattening> Flattening::find(const Field& space,
                                                   const View<double>& sources) {
  if (space.dimension != 3 || space.plan.order > 0 || sources.rows < 1000) return nullptr;
  const std::optional<simd::Radial> form = space.plan.radials.at(0).closed_form();
  if (!form || form->form != simd::Form::Power || (form->terms > 1 && form->power.word[0] != 1))
    return nullptr;
  const std::optional<Sphere> sphere = sphere_through(sources);
  if (!sphere) return nullptr;
  for (Index i = 0; i < sources.rows; ++i) {
    if (!holds(*sphere, offset_of(sources, i, sphere->origin))) return nullptr;
  }
  auto found = std::make_unique<const Flattening>(space, turned_to_gap(*sphere, sources), sources);
  const double* const factors = found->sources.factors.data;
  if (std::find(factors, factors + sources.rows, 0.0) != factors + sources.rows) return nullptr;
  return found;
}

Flattening::Flattening(const Field& space, const Sphere& sphere, const View<double>& points)
    : plane(space.plan.kernel, space.plan.epsilon, 2, false), sphere_(sphere) {
  const simd::Radial form = space.plan.radials.at(0).closed_form().value_or(simd::Radial{});
  power_ = form.power.word[0];
  if (form.terms > 1) logarithm_ = form.coefficients[1].word[0] * std::pow(space.plan.epsilon, 2);
  const Array<double> tangents = complement_of({{sphere_.normal.data(), 3, 1, 3, 0}});
  tangents.for_each_entry([&](Index k, Index j) { tangents_[j][k] = tangents(k, j); });
  sources = image_of(points);
}

Flattening::Image Flattening::image_of(const View<double>& points) const {
  constexpr Index kShare = 4096;
  Image image{{points.rows, 2}, {points.rows, 3}, {points.rows, 2}};
  parallel_for(ceil_div(points.rows, kShare), threads_for(200 * static_cast<double>(points.rows)),
               [&](Index task, int) {
                 for (Index i = task * kShare; i < std::min(points.rows, (task + 1) * kShare);
                      ++i) {
                   const Triple y = offset_of(points, i, sphere_.origin);
                   const double m = metric(sphere_, y);
                   if (!holds(sphere_, y) || m < kLeastMetric) continue;
                   for (int k = 0; k < 3; ++k) image.offsets.set(i, k, y[k]);
                   for (int k = 0; k < 2; ++k) image.points.set(i, k, inner(tangents_[k], y) / m);
                   image.factors.set(i, 0, power_ == 1 ? m : std::pow(m, power_));
                   image.factors.set(i, 1, std::log(m));
                 }
               });
  return image;
}

/// The moments are the sums of w times 1, y and |y|^2, and then the same with log m. The weights
/// cancel heavily, so their rounding errors are summed too.
Flattening::Weights Flattening::flatten(const View<double>& weights) const {
  Weights flat{{weights.rows, weights.cols}, {10, weights.cols}};
  for (Index c = 0; c < weights.cols; ++c) {
    for (Index i = 0; i < weights.rows; ++i)
      flat.in_plane.set(i, c, weights(i, c) * sources.factors(i, 0));
    std::array<double, 10> sums{};
    std::array<double, 10> errors{};
    for (Index i = 0; logarithm_ != 0 && i < weights.rows; ++i) {
      const Triple y = offset_of(sources.offsets, i, {});
      const double powers[] = {1, y[0], y[1], y[2], inner(y, y)};
      const double both[] = {weights(i, c), weights(i, c) * sources.factors(i, 1)};
#pragma GCC unroll 10
      for (int k = 0; k < 10; ++k) {
        const auto sum = two_sum(sums[k], both[k / 5] * powers[k % 5]);
        sums[k] = sum.value;
        errors[k] += sum.error;
      }
    }
    for (int k = 0; k < 10; ++k) flat.moments.set(k, c, logarithm_ * (sums[k] + errors[k]));
  }
  return flat;
}

void Flattening::restore(const Image& targets, const Weights& weights,
                         const View<double>& sums) const {
  for (Index c = 0; c < sums.cols; ++c) {
    const double* const moments = weights.moments.column(c).data;
    for (Index i = 0; i < sums.rows; ++i) {
      const Triple x = offset_of(targets.offsets, i, {});
      const auto squares = [&](const double* sum) {
        return sum[0] * inner(x, x) - 2 * inner(x, {sum[1], sum[2], sum[3]}) + sum[4];
      };
      sums.set(i, c,
               targets.factors(i, 0) * sums(i, c) +
                   (targets.factors(i, 1) * squares(moments) + squares(moments + 5)));
    }
  }
}

}  // namespace rbfkit::internal::multipole
