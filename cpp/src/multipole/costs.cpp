#include "multipole/costs.hpp"

#include "core/costs.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// Small leaves also fill the vectors of a direct sum badly. Times change by under a tenth from 1
/// to 1.5, and grow below that.
constexpr double kLeafMargin = 1.3;

/// The size of a basis that is good for so many digits.
double rank_for(Index dimension, double digits) {
  return dimension == 3 ? 9 * digits * digits : dimension == 2 ? 8 * digits : digits;
}

/// For one level.
double basis_cost(const Field& field, double digits) {
  const double rank = rank_for(field.dimension, digits);
  const double entry = costs::kOffsetEntry + costs::kOffsetProduct * rank + 3 * field.value_price();
  return costs::kLevel + std::pow(4, field.dimension) * rank * rank * entry;
}

/// Of the kernel between the larger cells. A flat one is mostly a low polynomial in r^2, which
/// costs a series nothing. So its third difference counts, by a factor that leaves a power of r its
/// size.
double telling_size(const Field& field, double diagonal) {
  const auto at = [&](double part) { return field.value(diagonal / 8 * std::sqrt(part / 3)); };
  const double difference = std::abs(at(3) - 3 * at(2) + 3 * at(1) - at(0));
  const double largest = field.largest(0, diagonal / 8);
  return std::clamp(20 * difference, 1e-6 * largest, largest);
}

/// Whether near pairs are likely to be summed in single precision, if a leaf has that `share` of
/// the sources.
bool may_be_single(const Field& field, double diagonal, double digits, double share) {
  if (field.plan.order > 0 || digits > 10) return false;
  const auto dimension = static_cast<double>(field.dimension);
  const double reach = 1.4 * diagonal * std::min(std::pow(share, 1 / dimension), 0.7);
  const double size = 3 * std::sqrt(std::min(std::pow(3, dimension) * share, 1.0));
  return SingleRounding(field, reach)(size, reach) <=
         telling_size(field, diagonal) * std::pow(10, -digits);
}

}  // namespace

double size_of_sums(const Field& field, double diagonal, const View<double>& weights) {
  double size = 0;
  for (Index m = 0; m < weights.cols; ++m) {
    const View<double> column = weights.column(m);
    size += std::sqrt(dot(column, column)) / std::pow(diagonal / 16, total(field.sources[m]));
  }
  return size * telling_size(field, diagonal);
}

double digits_for(double size, double error) {
  return size > 0 ? std::clamp(std::log10(size / error), 3.0, 14.0) : 3;
}

double shared_price(const Field& field, Index columns) {
  if (columns == 1) return field.price();
  const double each = static_cast<double>(field.inputs() * field.outputs()) / 7;
  return 1.2 * field.price() / static_cast<double>(columns) + each;
}

Tuning tune(const Field& field, Index sources, double diagonal, const Targets& targets,
            const Workload& work) {
  const Index dimension = field.dimension;
  const double rank = rank_for(dimension, work.digits);
  const double transfer = costs::kTransfer + costs::kTransferEntry * rank * rank;
  const double cell = costs::kCell + costs::kCellTerm * std::pow(2 * work.digits, dimension);
  const double share = targets.are_sources() ? costs::kMutualShare : 1;
  const double near = std::pow(3, dimension);
  const auto own = static_cast<double>(sources);
  const double others = targets.points != nullptr ? static_cast<double>(targets.points->rows) : own;
  // Direct sums grow with the points in a leaf, and all else with the number of leaves.
  const double far = (std::pow(6, dimension) - near) * transfer + cell;
  const auto leaf_at = [&](double pair) {
    return kLeafMargin * std::max(std::sqrt(far / (near * share * pair)), 16.0);
  };
  double pair = shared_price(field, work.columns);
  const double single = costs::kSingleShare * field.price();
  if (single < pair &&
      may_be_single(field, diagonal, work.digits, leaf_at(single) / std::sqrt(own * others)))
    pair = single;

  const double basis = basis_cost(field, work.digits);
  const double levels = field.homogeneity() ? 1 : dimension == 3 ? 3 : 6;
  const double sums = work.uses * static_cast<double>(work.columns);
  const double level = (field.homogeneity() ? costs::kLevel : basis) / sums;
  Tuning tuning{
      work.leaf_gain * leaf_at(pair),
      pair,
      {transfer / pair, 1.3 * rank * field.price() / pair, cell / pair, level / (share * pair)},
      levels * basis,
      sums > 1,
      0};
  tuning.sum = share * (costs::kPoint * (own + others) +
                        1.6 * near * leaf_at(pair) * pair * std::sqrt(own * others));
  const double direct = share * pair * own * others;
  if (direct >= tuning.setup / sums + tuning.sum) return tuning;
  return {tuning.leaf, pair, {kInfinity, kInfinity, 0, 0}, 0, false, direct};
}

}  // namespace rbfkit::internal::multipole
