/// Evaluating a model by the fast multipole sum, where that is quicker and as good.
#pragma once

#include <functional>
#include <rbfkit/kernel.hpp>

#include "evaluation/quick_sum.hpp"
#include "operators/table.hpp"

namespace rbfkit::internal {

/// About the residual of a direct fit that is well conditioned, relative to the range of its
/// values.
constexpr double kFinestAccuracy = 1e-12;

/// Adds the rest of the model, at some centres, to a row of values for each.
using AddTail = std::function<void(const View<double>& points, const View<double>& values)>;

/// The kernels of a model, in up to three dimensions.
struct SummedModel {
  Kernel kernel;
  double epsilon;
  View<double> centers;
  View<double> weights;
  /// For a collocated model, the operator on each centre, of at most the second order.
  const OperatorTable<double>* operators;
  /// Whether a query at a centre must be moved with it, where a derivative is not continuous.
  bool nudged;
  double accuracy;
  AddTail add_tail;
};

/// The centres and weights must outlive the result, unless there are operators.
///
/// It serves operators up to the second order. Values are good to `accuracy` times the range of the
/// model at its centres, gradients to that over the diagonal of their box, and second derivatives
/// to a hundred times that over its square. But values need not beat kFinestAccuracy or the
/// rounding of a direct sum, nor each further order a hundred times that. Each result is checked on
/// a sample, and dropped if it falls short.
std::unique_ptr<const QuickSum<double>> multipole_sum(const SummedModel& model);

}  // namespace rbfkit::internal
