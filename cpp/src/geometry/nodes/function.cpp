#include "geometry/nodes/function.hpp"

#include <rbfkit/runtime.hpp>

#include "core/circle.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"

namespace rbfkit::internal::nodes {
namespace {

constexpr Index kBatch = 65536;

/// Infinite results become the largest numbers in range.
template <class T, class Entry>
std::vector<T> call(const Function& function, Index rows, const Entry& entry,
                    Precision& precision) {
  std::vector<T> values(rows * function.outputs);
  for (Index first = 0; first < rows; first += kBatch) {
    poll();
    Numbers batch(std::min(kBatch, rows - first), function.inputs, detail::storage_of(precision));
    for (Index i = 0; i < batch.rows(); ++i) {
      for (Index k = 0; k < batch.cols(); ++k) write(batch.output(), i, k, entry(first + i, k));
    }
    const Numbers result = function.field(batch);
    if (result.rows() != batch.rows() || result.cols() != function.outputs) {
      throw InputError(text(function.name, " returned shape (", result.rows(), ", ", result.cols(),
                            ") for ", plural(batch.rows(), "point"), ". Return ",
                            plural(function.outputs, "number"), " for each."));
    }
    if (result.input().storage == Storage::Double) precision = Precision::Double;
    for (Index i = 0; i < result.size(); ++i) {
      const Index row = i / function.outputs;
      const T value = read<T>(result.input(), row, i % function.outputs);
      if (std::isnan(leading(value))) {
        Point at;
        for (Index k = 0; k < function.inputs; ++k) at[k] = leading(entry(first + row, k));
        throw InputError(text(function.name, " returned NaN at ", point_text(at, function.inputs),
                              ". Make it return a number there."));
      }
      values[first * function.outputs + i] =
          magnitude(value) > kLargest ? T(std::copysign(kLargest, leading(value))) : value;
    }
  }
  return values;
}

}  // namespace

std::vector<double> Function::operator()(const std::vector<Point>& points) const {
  Precision precision = Precision::Double;
  return call<double>(
      *this, count(points), [&](Index i, Index k) { return points[i][k]; }, precision);
}

std::vector<Wide> Function::operator()(const std::vector<Wide>& rows, Precision& precision) const {
  return call<Wide>(
      *this, count(rows) / inputs, [&](Index i, Index k) { return rows[i * inputs + k]; },
      precision);
}

std::vector<Wide> differentiate(const Function& function, const std::vector<Wide>& rows, Index axis,
                                const std::vector<double>& reaches, Precision precision,
                                bool periodic) {
  // The step balances its sixth power against rounding. As a power of two, it adds exactly.
  const int shrink = precision == Precision::Double ? 3 : 12;
  const auto step = [&](Index i) { return shifted(1, exponent_of(reaches[i]) - shrink); };
  std::vector<Wide> slopes(reaches.size(), 0.0);
  std::vector<Wide> moved = rows;
  constexpr double kWeights[] = {-1, 9, -45, 0, 45, -9, 1};
  for (int j = -3; j <= 3; ++j) {
    if (j == 0) continue;
    for (Index i = 0; i < count(slopes); ++i) {
      Wide x = rows[i * function.inputs + axis] + j * step(i);
      if (periodic) x = x - full_turn() * std::floor(leading(x / full_turn()));
      moved[i * function.inputs + axis] = x;
    }
    const std::vector<Wide> values = function(moved, precision);
    for (Index i = 0; i < count(slopes); ++i) slopes[i] = slopes[i] + values[i] * kWeights[j + 3];
  }
  for (Index i = 0; i < count(slopes); ++i) slopes[i] = slopes[i] / Wide(60 * step(i));
  return slopes;
}

std::string point_text(const Point& point, Index dimension) {
  std::string joined = number_text(point[0], 6);
  for (Index k = 1; k < dimension; ++k) joined += ", " + number_text(point[k], 6);
  return dimension == 1 ? joined : "(" + joined + ")";
}

std::vector<double> Spacing::relative(const std::vector<Point>& points) const {
  std::vector<double> values = shape.field ? shape(points) : std::vector(points.size(), 1.0);
  for (Index i = 0; i < count(values); ++i) {
    if (values[i] > 0) continue;
    throw InputError(text("spacing is ", values[i], " at ", point_text(points[i], shape.inputs),
                          ". Make it positive all over the domain, the boundary included."));
  }
  return values;
}

void Spacing::apply(std::vector<Spot>& spots, Index first) const {
  const std::vector<double> values = relative(positions(spots, first));
  const double least = 1024 * domain.grain();
  const double most = domain.diagonal();
  for (Index i = first; i < count(spots); ++i) {
    spots[i].spacing = std::min(scale * values[i - first], most);
    if (spots[i].spacing >= least) continue;
    throw InputError(text("spacing is ", spots[i].spacing, " at ",
                          point_text(spots[i].at, shape.inputs),
                          ", too small beside the coordinates. Keep it above ", least,
                          ", or move the domain nearer to the origin."));
  }
}

void require_room(double nodes) {
  // A spot in a vector that doubles, its list of neighbours, two trees, and the result.
  constexpr double kBytesPerNode = 3 * sizeof(Spot) + 350;
  if (nodes < 1e4) return;
  detail::require_memory(nodes * kBytesPerNode, text("A set of about ", nodes, " nodes"),
                         "Pass a larger spacing, or a smaller n.");
}

}  // namespace rbfkit::internal::nodes
