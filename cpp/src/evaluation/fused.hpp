/// Recognises the sums that `simd::FusedSum` can do: values and first derivatives of the named
/// kernels, in double.
#pragma once

#include "evaluation/plan.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal {

class FusedPlan {
 public:
  /// Empty if the plan needs the general path. The plan must outlive the result.
  static std::optional<FusedPlan> recognise(const Plan<double>& plan, Index dimension);

  /// For `add_jets` alone, whatever the outputs of the plan are. Its order is that of the jets on
  /// both sides together.
  static std::optional<FusedPlan> for_jets(const Plan<double>& plan, Index dimension);

  /// Adds the sum for output l and column c of the weights to column l `weights.cols` + c of `out`.
  /// The centres and weights must be padded as `simd::FusedSum` asks.
  void add(const View<double>& centers, const View<double>& weights, const View<double>& x,
           const View<double>& out) const;

  /// Centres and queries that may act on each other, each with a row of weights.
  struct Meeting {
    View<double> centers;
    View<double> weights;
    View<double> x;
    View<double> out;  ///< the sums at x are added to it
    /// If the queries have weights, their sums at the centres are added to the padded `reactions`.
    View<double> x_weights = {};
    View<double> reactions = {};
  };

  /// For a plan of values, and one column of weights on both sides.
  void add_mutual(const Meeting& meeting) const;

  /// Whether `add_single` keeps within the range of a float, for distances up to `reach`.
  [[nodiscard]] bool suits_single(double reach) const;
  /// The same sums in single precision, one way or both. No coordinate is beyond `reach` either.
  void add_single(const Meeting& meeting, double reach) const;

  /// The weights and the sums are jets of these orders, as in `simd::JetSum`.
  void add_jets(const Meeting& meeting, int center_order, int x_order) const;

  /// Writes the matrix of the kernel's values between the first points of x and of y.
  void fill(const View<double>& out, const View<double>& x, const View<double>& y) const;

 private:
  [[nodiscard]] simd::FusedSum job() const;
  /// In single precision unless `reach` is 0.
  void add_values(const Meeting& meeting, double reach) const;
  static bool may_match(const Plan<double>& plan, Index dimension);
  explicit FusedPlan(const Plan<double>& plan);
  bool match();
  bool match_power(const simd::Radial& value);

  const Plan<double>* plan_;
  RadialFunction<double> value_;
  RadialFunction<double> slope_;
  std::optional<RadialFunction<double>> curvature_;
  simd::FusedSum sum_{};
  /// Those of `simd::JetSum`.
  double value_factor_ = 1;
  double slope_factor_ = 1;
  double curvature_factor_ = 1;
  /// Apart from any logarithm, g is u to this power, or else it does not depend on the unit of u.
  double power_ = 0;
};

}  // namespace rbfkit::internal
