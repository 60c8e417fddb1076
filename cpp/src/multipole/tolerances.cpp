#include "multipole/tolerances.hpp"

#include "geometry/bulk.hpp"
#include "multipole/sample.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// For each order, over that in a value divided by as many diagonals: the error that is allowed,
/// and the rounding.
constexpr double kAllowances[] = {1, 1, 100};
constexpr double kNoises[] = {1, 100, 10'000};
/// About the slope of a kernel, over its size divided by the distance.
constexpr double kSlopeInDirectSum = 4;

}  // namespace

/// A sample can only understate the range, which errs on the safe side.
Tolerances::Tolerances(const Field& values, const View<double>& sources,
                       const View<double>& weights, double accuracy, const AddTail& add_tail)
    : bulk(bulk_of(sources)),
      goals(weights.cols / values.inputs()),
      values_(values),
      roundings_(goals.size()),
      far_roundings_(goals.size()) {
  const double diagonal = bulk.diagonal();
  const auto is_far = [&](Index row) { return farthest_in(bulk, sources, row) > 2 * diagonal; };
  const auto length = [&](Index column, double reach) {
    return std::pow(reach / kSlopeInDirectSum, total(values.sources[column % values.inputs()]));
  };
  for (Index j = 0; j < weights.cols; ++j)
    roundings_[j / values.inputs()] += rounding_of(weights.column(j), 1 / length(j, diagonal));
  for (Index i = 0; i < sources.rows; ++i) {
    if (!is_far(i)) continue;
    const double reach = farthest_in(bulk, sources, i);
    const double kernel = std::abs(values.value(reach));
    for (Index j = 0; j < weights.cols; ++j)
      far_roundings_[j / values.inputs()] +=
          rounding_of(weights.block(i, j, 1, 1), kernel / length(j, reach));
  }

  std::vector<Index> sample = sample_rows(sources, kSample);
  std::erase_if(sample, is_far);
  const Array<double> points = Array<double>::gather(sources, sample);
  const Array<double> model = direct_sums(values, sources, weights, points);
  add_tail(points, model);
  const Box<double> range(model);
  for (Index c = 0; c < model.cols; ++c) {
    // It need not beat the usual rounding of a direct sum, unless that would spoil the model.
    const double noise = rounding(c, diagonal);
    const double least = std::max(
        {std::min(noise / 16, 1e-4 * range.extent(c)), kFinestAccuracy * range.extent(c), 1e-200});
    for (int order = 0; order <= kHighestOrder; ++order) {
      const double unit = std::pow(diagonal, order);
      const double wanted = kAllowances[order] * accuracy * range.extent(c);
      goals[c].error[order] = std::max(wanted, kNoises[order] * least) / unit;
      if (order > 0)
        goals[c].rounding[order] = goals[c].error[order] + kNoises[order] * noise / unit;
    }
    sizes_.push_back(
        size_of_sums(values, diagonal, weights.col_range(c * values.inputs(), values.inputs())));
  }
}

double Tolerances::digits(std::span<const Goal> wanted) const {
  double most = 0;
  for (Index c = 0; c < count(sizes_); ++c)
    most = std::max(most, digits_for(sizes_[c], value_error(wanted[c], bulk.diagonal())));
  return most;
}

double Tolerances::rounding(Index column, double reach) const {
  return roundings_[column] * values_.largest(0, reach) + far_roundings_[column];
}

bool Tolerances::accept(const Derivatives& derivatives, std::span<const Goal> wanted,
                        const View<double>& points, const View<double>& found,
                        const View<double>& exact) const {
  const Index outputs = count(derivatives);
  // Derivatives at the sources round as those at the targets do, beyond what a direct sum would.
  const int source_order = highest_order(values_.sources);
  const double gain = kNoises[source_order] / std::pow(kSlopeInDirectSum, source_order);
  for (Index i = 0; i < points.rows; ++i) {
    for (Index j = 0; j < exact.cols; ++j) {
      const int order = total(derivatives[j % outputs]);
      // The sample sees about half of the largest error.
      const double gap = std::abs(found(i, j) - exact(i, j)) - wanted[j / outputs].error[order] / 2;
      if (gap <= 0) continue;
      const double noise = gain * rounding(j / outputs, farthest_in(bulk, points, i));
      // Beside a centre, one term of a derivative may be far larger than the kernel.
      if (!(gap <= kNoises[order] * noise / std::pow(bulk.diagonal(), order) +
                       64 * kEpsilon<double> * std::abs(exact(i, j))))
        return false;
    }
  }
  return true;
}

}  // namespace rbfkit::internal::multipole
