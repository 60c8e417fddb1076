/// Recognises the sums that `simd::FusedSum` can do: values and first derivatives of the named
/// kernels, in double.
#pragma once

#include "evaluation/plan.hpp"

namespace rbfkit::internal {

class FusedPlan {
 public:
  /// Empty if the plan needs the general path. The plan must outlive the result.
  static std::optional<FusedPlan> recognise(const Plan<double>& plan, Index dimension);

  /// Adds the sum for output l and column c of the weights to column l `weights.cols` + c of `out`.
  /// The centres and weights must be padded as `simd::FusedSum` asks.
  void add(const View<double>& centers, const View<double>& weights, const View<double>& x,
           const View<double>& out) const;

  /// For a plan of values in up to three dimensions: adds the sum at x to `out`, and the sum at the
  /// centres of the kernels on x, with `x_weights`, to `reactions`, which is padded too.
  void add_mutual(const View<double>& centers, const double* weights, double* reactions,
                  const View<double>& x, const double* x_weights, const View<double>& out) const;

  /// Writes the matrix of the kernel's values between the first points of x and of y.
  void fill(const View<double>& out, const View<double>& x, const View<double>& y) const;

 private:
  [[nodiscard]] simd::FusedSum job() const;
  explicit FusedPlan(const Plan<double>& plan);
  bool match();
  bool match_power(const simd::Radial& value);

  const Plan<double>* plan_;
  RadialFunction<double> value_;
  RadialFunction<double> slope_;
  simd::FusedSum sum_{};
  /// phi = value_factor g, and its gradient is slope_factor h (x - y).
  double value_factor_ = 1;
  double slope_factor_ = 1;
};

}  // namespace rbfkit::internal
