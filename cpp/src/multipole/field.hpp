/// The kernel between a source and a target, each of which may carry several derivatives.
#pragma once

#include "evaluation/fused.hpp"

namespace rbfkit::internal::multipole {

using Derivatives = std::vector<MultiIndex>;

/// Output l at x is the sum over inputs m of weight m at y times D^l_x D^m_y phi.
///
/// It is quickest if each side has all of `monomials_up_to` some order, as in `simd::JetSum`.
class Field {
 public:
  Field(const Kernel& kernel, double epsilon, Derivatives at_targets, Derivatives at_sources);
  /// From plain sources: the value, and with `gradient` the derivative along each axis after it.
  Field(const Kernel& kernel, double epsilon, Index axes, bool gradient);
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  ~Field() = default;

  [[nodiscard]] Index outputs() const { return count(targets); }
  [[nodiscard]] Index inputs() const { return count(sources); }

  /// Of the kernel itself, at a distance.
  [[nodiscard]] double value(double distance) const;
  /// Its largest magnitude between two distances, as far as a few samples show it.
  [[nodiscard]] double largest(double from, double to) const;
  /// beta, if the kernel is a multiple of r^beta. One basis then serves every level.
  [[nodiscard]] std::optional<double> homogeneity() const;
  /// The distance beyond which the kernel is 0. It may be infinite.
  [[nodiscard]] double support() const;
  /// What a pair of points costs, where one of `linear` in three dimensions costs 1.
  [[nodiscard]] double price() const;
  /// The same for the kernel's value alone.
  [[nodiscard]] double value_price() const;

  Derivatives targets;
  Derivatives sources;
  Index dimension;
  /// Its outputs are the distinct derivatives in x that those add up to.
  Plan<double> plan;
  struct Use {
    Index output;
    Index input;
    double sign;
  };
  std::vector<std::vector<Use>> uses;  ///< of each of those
  std::optional<FusedPlan> fused;      ///< for plain sources, up to the gradient
  std::optional<FusedPlan> jets;       ///< for any derivatives that `simd::JetSum` has

 private:
  RadialFunction<double> phi_;
};

int highest_order(const Derivatives& derivatives);

/// The kernel itself, unless it has compact support. Then it is the polynomial that agrees with it
/// within the support, which a series can follow where it could not follow the cut.
Kernel continued(const Kernel& kernel);

/// How much a sum of the kernel's values rounds in single precision.
class SingleRounding {
 public:
  /// For distances up to `longest`.
  SingleRounding(const Field& field, double longest);

  /// The largest error to expect, for weights of this `size` at distances up to `reach`. Infinite
  /// if single precision cannot serve.
  [[nodiscard]] double operator()(double size, double reach) const;

  /// Of a column of weights. The errors from those of one sign add up, where others partly cancel.
  /// Its factors leave errors in tests/cpp/multipole.cpp at up to 0.7 of their goal.
  static double size_of(const View<double>& weights);

 private:
  double longest_;
  std::vector<double> errors_;  ///< for a ladder of distances, from the longest down
};

}  // namespace rbfkit::internal::multipole
