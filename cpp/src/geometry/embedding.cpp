#include "geometry/embedding.hpp"

#include <numbers>
#include <numeric>
#include <rbfkit/runtime.hpp>

#include "core/parallel.hpp"
#include "core/text.hpp"

namespace rbfkit::internal {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

/// A pole that has been through `float` may be this far beyond 90.
constexpr double kLastLatitude = 90.0001;

/// Points whose mean direction is shorter than this are all around, and have no middle.
constexpr double kLeastMean = 0.5;

std::vector<Embedding::Circle> circles_of(const Geometry& geometry) {
  if (std::holds_alternative<Sphere>(geometry))
    return {{0, 360.0, TripleWord(360.0) / full_turn()}};
  std::vector<Embedding::Circle> circles;
  const auto* periodic = std::get_if<Periodic>(&geometry);
  for (Index k = 0; periodic != nullptr && k < periodic->periods.rows(); ++k) {
    const auto period = from_real<TripleWord>(periodic->periods(k));
    if (leading(period) > 0 && leading(period) < kInfinity)
      circles.push_back({k, period, period / full_turn()});
  }
  return circles;
}

/// The cosine and sine of half the angle from `origin` to x, or of that and a half turn.
Complex<double> half_angle(double x, double origin, double period) {
  const double angle =
      std::numbers::pi * (std::remainder(std::remainder(x, period) - origin, period) / period);
  return {std::cos(angle), std::sin(angle)};
}

Complex<TripleWord> half_angle(const TripleWord& x, double origin, const TripleWord& period) {
  TripleWord turns = (x - origin) / scale_words(period, 2.0);
  while (magnitude(turns) > 1) turns = turns - std::nearbyint(leading(turns));
  return turn(turns);
}

/// Through its half angle, so that the height loses no digits near the origin.
template <class T>
void embed_row(const Embedding& embedding, const T* x, T* u, T* phases) {
  std::copy_n(x, embedding.dimension, u);
  T* height = u + embedding.dimension;
  for (const auto& [axis, period, exact_radius] : embedding.circles) {
    const T radius = narrow<T>(exact_radius);
    const Complex<T> half = half_angle(x[axis], embedding.origin[axis], narrow<T>(period));
    const T sine = half.re * half.im * 2.0;
    const T versine = half.im * half.im * 2.0;
    if (embedding.sphere) {
      const Complex<T> rise = half_angle(x[1], embedding.origin[1], T(360.0));
      // By the distance from the pole, so that it is exactly 0 there.
      const T gap = leading(x[1]) < 0 ? x[1] + 90.0 : -x[1] + 90.0;
      const T width = leading(gap) > 0 ? half_angle(gap, 0, T(180.0)).im : T(0.0);
      const T drop = rise.im * rise.im * 2.0 + width * versine * narrow<T>(embedding.tilt.re);
      phases[0] = width * sine;
      phases[1] = rise.re * rise.im * 2.0 + width * versine * narrow<T>(embedding.tilt.im);
      phases[2] = -drop + 1.0;
      u[0] = radius * phases[0];
      u[1] = radius * phases[1];
      *height = -(radius * drop);
      phases += 3;
    } else {
      u[axis] = radius * sine;
      *height++ = -(radius * versine);
    }
    *phases++ = -versine + 1.0;
    *phases++ = sine;
  }
}

template <class T>
void embed_rows(const Embedding& embedding, const Input& x, const Output& out,
                const Output& phases) {
  constexpr Index kShare = 1024;
  const double work = (kWords<T> == 1 ? 1e3 : 5e4) * static_cast<double>(x.rows);
  parallel_for(ceil_div(x.rows, kShare), threads_for(work), [&](Index task, int) {
    std::vector<T> row(x.cols);
    std::vector<T> u(out.cols);
    std::vector<T> own(embedding.phase_count());
    for (Index i = task * kShare; i < std::min(x.rows, (task + 1) * kShare); ++i) {
      double fault = 0;
      for (Index k = 0; k < x.cols; ++k) {
        row[k] = read<T>(x, i, k);
        if (!std::isfinite(leading(row[k]))) fault += magnitude(row[k]);
      }
      if (fault == 0) embed_row<T>(embedding, row.data(), u.data(), own.data());
      for (Index k = 0; k < out.cols; ++k) write(out, i, k, fault == 0 ? u[k] : T(fault));
      for (Index k = 0; k < phases.cols; ++k) write(phases, i, k, own[k]);
    }
  });
}

}  // namespace

Geometry resolve_geometry(const Geometry& geometry, Index dimension) {
  if (std::holds_alternative<Sphere>(geometry) && dimension < 2) {
    throw InputError(
        "geometry=\"sphere\" needs a longitude and a latitude, but the points have 1 coordinate. "
        "For angles on a circle, use Periodic(360).");
  }
  const auto* periodic = std::get_if<Periodic>(&geometry);
  if (periodic == nullptr) return geometry;
  const Numbers& given = periodic->periods;
  if (given.cols() != 1 || (given.rows() != 1 && given.rows() != dimension)) {
    throw InputError(text("Periodic has ", plural(given.size(), "period"), ", but the points have ",
                          plural(dimension, "coordinate"),
                          ". Give one for each axis, with 0 for an axis that does not wrap."));
  }
  Numbers periods(dimension, 1, given.input().storage);
  for (Index k = 0; k < dimension; ++k) {
    const Real period = given(given.rows() == 1 ? 0 : k);
    if (period.as() == 0 || period.as() == kInfinity) continue;
    require_between("A period", period.as(), 1e-100, 1e100);
    write(periods.output(), k, 0, from_real<TripleWord>(period));
  }
  return Periodic{periods};
}

Index added_axes(const Geometry& geometry) { return count(circles_of(geometry)); }

std::vector<Index> leading_axes(const Geometry& geometry, Index size) {
  if (is_flat(geometry)) return {};
  std::vector<Index> axis_groups(size - added_axes(geometry));
  std::iota(axis_groups.begin(), axis_groups.end(), 0);
  if (std::holds_alternative<Sphere>(geometry)) axis_groups[1] = 0;
  for (const Embedding::Circle& circle : circles_of(geometry)) axis_groups.push_back(circle.axis);
  return axis_groups;
}

Numbers choose_origin(const Geometry& geometry, const Input& points,
                      const std::vector<Index>& rows) {
  Numbers origin(1, points.cols, Storage::Double);
  const bool sphere = std::holds_alternative<Sphere>(geometry);
  for (const Embedding::Circle& circle : circles_of(geometry)) {
    const double period = leading(circle.period);
    const double radius = leading(circle.radius);
    double sums[3] = {};
    for (const Index i : rows) {
      const double angle = std::remainder(read<double>(points, i, circle.axis), period) / radius;
      const double latitude = sphere ? kDegree * read<double>(points, i, 1) : 0;
      sums[0] += std::cos(latitude) * std::cos(angle);
      sums[1] += std::cos(latitude) * std::sin(angle);
      sums[2] += std::sin(latitude);
    }
    const double across = std::hypot(sums[0], sums[1]);
    const bool around =
        std::hypot(across, sums[2]) <= kLeastMean * static_cast<double>(rows.size());
    if (!around) write(origin.output(), 0, circle.axis, radius * std::atan2(sums[1], sums[0]));
    // From the pole, the parallels of a global grid are rings about an axis of the embedding.
    if (sphere) write(origin.output(), 0, 1, around ? 90 : std::atan2(sums[2], across) / kDegree);
  }
  return origin;
}

void project_onto(const Geometry& geometry, const Output& points) {
  const std::vector<Embedding::Circle> circles = circles_of(geometry);
  const Input given = as_input(points);
  const Index tangents = std::holds_alternative<Sphere>(geometry) ? 2 : 1;
  for (Index c = 0; c < count(circles); ++c) {
    const double radius = leading(circles[c].radius);
    const Index first = circles[c].axis;
    const Index height = points.cols - count(circles) + c;
    for (Index i = 0; i < points.rows; ++i) {
      const double up = radius + read<double>(given, i, height);
      double across = 0;
      for (Index k = first; k < first + tangents; ++k)
        across = std::hypot(across, read<double>(given, i, k));
      const double gain = across > 0 ? radius / std::hypot(across, up) : 0;
      for (Index k = first; k < first + tangents; ++k)
        write(points, i, k, gain * read<double>(given, i, k));
      write(points, i, height, -2 * radius * std::pow(std::sin(std::atan2(across, up) / 2), 2));
    }
  }
}

std::vector<double> Embedding::inverse(std::vector<double> u) const {
  for (Index c = 0; c < count(circles); ++c) {
    const double radius = leading(circles[c].radius);
    const Index axis = circles[c].axis;
    double out = radius + u[dimension + c];  // from the axis, in the plane of the origin's meridian
    if (sphere) {
      const double north = u[1] * leading(tilt.re) + out * leading(tilt.im);
      out = out * leading(tilt.re) - u[1] * leading(tilt.im);
      u[1] = radius * std::atan2(north, std::hypot(out, u[0]));
    }
    u[axis] = origin[axis] + radius * std::atan2(u[axis], out);
  }
  u.resize(dimension);
  return u;
}

Embedding::Embedding(const Geometry& geometry, const Numbers& origin_row, Storage results)
    : sphere(std::holds_alternative<Sphere>(geometry)),
      circles(circles_of(geometry)),
      origin(origin_row.cols()),
      dimension(origin_row.cols()),
      size(dimension + count(circles)),
      storage(results) {
  for (Index k = 0; k < dimension; ++k) origin[k] = origin_row(0, k).as();
  if (sphere) tilt = turn(origin[1], 360);
}

Numbers Embedding::operator()(const Input& x, std::string_view name, Numbers* phases) const {
  for (Index i = 0; sphere && i < x.rows; ++i) {
    const auto latitude = read<double>(x, i, 1);
    if (!std::isfinite(latitude) || std::abs(latitude) <= kLastLatitude) continue;
    throw InputError(text(name, "[", i, "] has the latitude ", number_text(latitude, 9),
                          ", which is past a pole. Give the longitude and then the latitude, in "
                          "degrees."));
  }
  const Index kept = phases == nullptr ? 0 : phase_count();
  detail::require_memory(16 * static_cast<double>(x.rows * (size + kept)), "The geometry",
                         "Work in blocks of rows.");
  Numbers points(x.rows, size, storage);
  Numbers own(x.rows, kept, storage);
  const auto embed = storage == Storage::Double ? embed_rows<double> : embed_rows<TripleWord>;
  embed(*this, x, points.output(), own.output());
  if (phases != nullptr) *phases = std::move(own);
  return points;
}

}  // namespace rbfkit::internal
