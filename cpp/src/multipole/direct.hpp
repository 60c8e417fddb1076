/// Direct sums from scattered runs of sources, at the speed of one long run.
///
/// Weights have a column for each input of the field, and sums one for each output. Where there are
/// several columns of values, such groups of columns follow each other.
#pragma once

#include "evaluation/tiles.hpp"
#include "multipole/field.hpp"
#include "multipole/tree.hpp"

namespace rbfkit::internal::multipole {

/// One thread's sum at some targets. Sources are copied to a buffer, which is summed when full.
///
/// Coordinates are taken from an origin near the targets. A skeleton's points would otherwise be
/// rounded to the coarse grid of doubles far from 0.
class Collector {
 public:
  /// For that many columns of values.
  explicit Collector(const Field& field, Index columns = 1);

  /// The sums will be added to `out`. The targets are `centre` + `unit` times the rows of `points`.
  /// A null `origin` or `centre` is 0.
  void begin(const double* origin, const View<double>& out, const View<double>& points,
             double unit = 1, const double* centre = nullptr);
  /// Sources, given likewise.
  void add(const View<double>& points, const View<double>& weights, double unit = 1,
           const double* centre = nullptr);
  /// Sums what is in the buffer.
  void finish();

  /// From here until `begin`, the targets act on the sources too, with these weights. The field
  /// must be the same on both sides, and there must be one column of values.
  void make_mutual(const View<double>& target_weights);
  /// What they make at these sources is added to `reactions`, by the time of `finish`.
  void add_mutual(const View<double>& points, const View<double>& weights,
                  const View<double>& reactions);

  /// From here until `begin`, sums are in single precision, which `SingleRounding` must allow for
  /// distances up to `reach`. A reach of 0 returns to double.
  void use_single(double reach);

 private:
  void place(const View<double>& to, const View<double>& points, double unit, const double* centre);

  void add_fused(const FusedPlan& fused, const FusedPlan::Meeting& meeting);
  void add_by_tiles(const FusedPlan::Meeting& meeting);

  const Field& field_;
  Index columns_;
  std::optional<Tiles<double>> tiles_;
  const double* origin_ = nullptr;
  std::vector<double> offsets_;
  View<double> out_{};
  Array<double> targets_;
  Array<double> sources_;
  Array<double> weights_;
  Array<double> values_;  ///< of the kernel, where several columns share them
  Index filled_ = 0;
  double single_reach_ = 0;
  View<double> target_weights_{};
  Array<double> reactions_;
  std::vector<std::pair<View<double>, Index>> returns_;  ///< where those belong, from each row
};

/// The sum over all the sources at a few targets. It rounds less than `KernelSum` does, as each
/// block of sources is summed from 0.
Array<double> direct_sums(const Field& field, const View<double>& sources,
                          const View<double>& weights, const View<double>& targets);

/// The sum over some points at each of them, in any dimension, with one evaluation of the kernel
/// for each pair. Single precision serves if it leaves no more than `error`. The result does not
/// depend on the number of threads.
Array<double> mutual_sums(const Field& field, const View<double>& points,
                          const View<double>& weights, double error);

/// The error that rounding may leave in those, if the kernel is no larger than `kernel`.
double rounding_of(const View<double>& weights, double kernel);

}  // namespace rbfkit::internal::multipole
