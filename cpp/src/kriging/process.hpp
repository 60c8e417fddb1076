/// A fit, read as a Gaussian process: the kernel is its covariance, up to a factor sigma^2; the
/// smoothing is the variance of the noise, in the same unit; and the tail is its unknown mean.
///
/// This layer works in double, on plain values, in the coordinates of the kernel. Variances are in
/// units of sigma^2 throughout.
#pragma once

#include "evaluation/plan.hpp"
#include "polynomials/tail.hpp"

namespace rbfkit::internal::kriging {

struct Measurements {
  Array<double> points;
  std::vector<double> smoothing;
  Array<double> values = {};  ///< may have no columns

  [[nodiscard]] Index size() const { return points.rows; }
};

/// How much the process varies over a distance, beyond what a cubic would follow: a power law that
/// is matched to the kernel near 0. It only steers choices, and is no part of any result.
class Variogram {
 public:
  explicit Variogram(const Kernel& kernel);

  /// For epsilon times the distance.
  [[nodiscard]] double operator()(double reach) const { return factor_ * std::pow(reach, power_); }
  [[nodiscard]] double power() const { return power_; }
  /// The inverse.
  [[nodiscard]] double reach(double variance) const {
    return std::pow(variance / factor_, 1 / power_);
  }

 private:
  double power_;
  double factor_;
};

/// Whether near points hide far ones. With an infinitely smooth kernel they hardly do.
inline bool screens(const Kernel& kernel) {
  return std::isfinite(kernel.profile().traits().roughness.power);
}

/// Such as covariates, after the terms of a tail.
void append_columns(Array<double>& terms, const View<double>& more);

struct Process {
  /// The tail is that of the measurements.
  Process(const Kernel& kernel, double epsilon, Tail<double> mean);

  /// The terms of the tail, with a row for each point.
  [[nodiscard]] Array<double> terms_at(const View<double>& points) const;

  Plan<double> plan;
  Variogram variogram;
  Tail<double> tail;

 private:
  Affine<double> to_tail_;
};

}  // namespace rbfkit::internal::kriging
