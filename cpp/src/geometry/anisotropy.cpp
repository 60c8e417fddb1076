/// Between the axes and angles of `Anisotropy`, and the matrix of a scale.
#include <array>
#include <numbers>

#include "core/text.hpp"
#include "geometry/scaling.hpp"

namespace rbfkit {
namespace {

using Direction = std::array<double, 3>;
using Frame = std::array<Direction, 3>;

constexpr double kDegree = std::numbers::pi / 180;

double inner(const Direction& a, const Direction& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// a, b <- a cos t + b sin t, b cos t - a sin t
void turn(Direction& a, Direction& b, double angle) {
  for (int k = 0; k < 3; ++k) {
    std::tie(a[k], b[k]) = std::pair(a[k] * std::cos(angle) + b[k] * std::sin(angle),
                                     b[k] * std::cos(angle) - a[k] * std::sin(angle));
  }
}

Frame axes_of(double azimuth, double dip, double pitch) {
  Frame axes = {{{0, 1, 0}, {1, 0, 0}, {0, 0, -1}}};
  turn(axes[0], axes[1], azimuth * kDegree);
  turn(axes[0], axes[2], dip * kDegree);
  turn(axes[1], axes[2], pitch * kDegree);
  return axes;
}

/// Jacobi's one-sided method. It keeps the distances that the rows give.
void make_orthogonal(Frame& rows, Index size) {
  constexpr int kSweeps = 12;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < i; ++j) {
        const double difference = inner(rows[i], rows[i]) - inner(rows[j], rows[j]);
        turn(rows[i], rows[j], std::atan2(2 * inner(rows[i], rows[j]), difference) / 2);
      }
    }
  }
}

}  // namespace

Numbers Anisotropy::matrix() const {
  using namespace internal;
  const Index size = count(ratios);
  const auto is_usable = [](double ratio) { return ratio >= 1e-100 && ratio <= 1e100; };
  if (size < 2 || size > 3 || !std::ranges::all_of(ratios, is_usable)) {
    throw InputError(
        "The ratios of an anisotropy are the lengths of its axes. Give two or three, each above "
        "0.");
  }
  if (!std::isfinite(azimuth + dip + pitch) || (size == 2 && (dip != 0 || pitch != 0))) {
    throw InputError(
        "The angles of an anisotropy must be finite, and in the plane it has only an azimuth. Give "
        "three ratios for a dip or a pitch.");
  }
  const Frame axes = axes_of(azimuth, dip, pitch);
  Numbers scale(size, size, Storage::Double);
  for (Index i = 0; i < size; ++i) {
    for (Index k = 0; k < size; ++k) write(scale.output(), i, k, axes[i][k] / ratios[i]);
  }
  return scale;
}

Anisotropy Anisotropy::of(const Numbers& scale) {
  using namespace internal;
  const Index size = scale.rows();
  if (size < 2 || size > 3) throw InputError("An anisotropy has two or three axes.");
  check_scale(scale, size);
  Frame rows = {};
  for (Index i = 0; i < size; ++i) {
    for (Index k = 0; k < scale.cols(); ++k) rows[i][scale.cols() == 1 ? i : k] = scale(i, k).as();
  }
  make_orthogonal(rows, size);
  const auto square = [](const Direction& row) { return inner(row, row); };
  for (Index i = 0; i < size; ++i)
    std::swap(rows[i],
              *std::ranges::min_element(rows.begin() + i, rows.begin() + size, {}, square));
  Anisotropy result;
  for (Index i = 0; i < size; ++i) result.ratios.push_back(1 / std::sqrt(square(rows[i])));

  // An axis has two ends. The first points down, or if it is level, east.
  Direction& first = rows[0];
  const bool level = std::abs(first[2]) * result.ratios[0] < 1e-12;
  if (level ? first[0] < 0 : first[2] > 0) first = {-first[0], -first[1], -first[2]};
  result.azimuth = std::fmod(std::atan2(first[0], first[1]) / kDegree + 360, level ? 180 : 360);
  if (size == 2) return result;
  result.dip = std::atan2(std::abs(first[2]), std::hypot(first[0], first[1])) / kDegree;
  const Frame unpitched = axes_of(result.azimuth, result.dip, 0);
  result.pitch = std::atan(inner(rows[1], unpitched[2]) / inner(rows[1], unpitched[1])) / kDegree;
  return result;
}

}  // namespace rbfkit
