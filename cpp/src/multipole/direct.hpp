/// Direct sums from scattered runs of sources, at the speed of one long run.
#pragma once

#include "evaluation/fused.hpp"
#include "evaluation/tiles.hpp"
#include "multipole/tree.hpp"

namespace rbfkit::internal::multipole {

/// A kernel's values, and with `gradient` its derivative along each axis after them.
class Field {
 public:
  Field(const Kernel& kernel, double epsilon, Index dimension, bool gradient);
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  ~Field() = default;

  [[nodiscard]] Index outputs() const { return count(plan.outputs); }
  /// Of the kernel at a distance, if this is the field of its values.
  [[nodiscard]] double value(double distance) const;
  /// The largest magnitude between two distances, as far as a few samples show it.
  [[nodiscard]] double largest(double from, double to) const;
  /// beta, if the kernel is a multiple of r^beta. One basis then serves every level.
  [[nodiscard]] std::optional<double> homogeneity() const;
  /// What a pair of points costs, where one of `linear` in three dimensions costs 1.
  [[nodiscard]] double price() const;

  Index dimension;
  Plan<double> plan;
  std::optional<FusedPlan> fused;
};

/// One thread's sum at some targets. Sources are copied to a buffer, which is summed when full.
///
/// Coordinates are taken from an origin near the targets. A skeleton's points would otherwise be
/// rounded to the coarse grid of doubles far from 0.
class Collector {
 public:
  using Point = std::array<double, kMaxDimension>;

  explicit Collector(const Field& field);

  /// The sums will be added to `out`. The targets are `centre` + `unit` times the rows of `points`.
  void begin(const Point& origin, const View<double>& out, const View<double>& points,
             double unit = 1, const Point& centre = {});
  /// Sources, given likewise.
  void add(const View<double>& points, const double* weights, double unit = 1,
           const Point& centre = {});
  /// Sums what is in the buffer.
  void finish();

  /// From here until `begin`, the targets act on the sources too, with these weights.
  void make_mutual(const double* target_weights);
  /// What they make at these sources is added to `reactions`, by the time of `finish`.
  void add_mutual(const View<double>& points, const double* weights, double* reactions);

 private:
  void place(const View<double>& to, const View<double>& points, double unit,
             const Point& centre) const;

  void add_by_tiles(Index size);

  const Field& field_;
  std::optional<Tiles<double>> tiles_;
  Point origin_{};
  View<double> out_{};
  Array<double> targets_;
  Array<double> sources_;
  Array<double> weights_;
  Index filled_ = 0;
  const double* target_weights_ = nullptr;
  Array<double> reactions_;
  std::vector<std::pair<double*, Rows>> returns_;  ///< where each part of those belongs
};

/// The sum over all the sources at a few targets. It rounds less than `KernelSum` does, as each
/// block of sources is summed from 0.
Array<double> direct_sums(const Field& field, const View<double>& sources, const double* weights,
                          const View<double>& targets);

/// The error that rounding may leave in those, if the kernel is no larger than `kernel`.
double rounding_of(const View<double>& weights, double kernel);

}  // namespace rbfkit::internal::multipole
