/// All the measurements, as a few hundred that tell nearly as much about one cell of space.
///
/// The nearest points alone leave a variance that is far too large in a hole, or under heavy noise.
/// So nothing is left out: points near the cell stay as they are, and the others are merged into
/// clusters that grow with their distance. The clusters on which forecasts in the cell lean are
/// then split, for as long as their size could matter.
#pragma once

#include "kriging/clusters.hpp"
#include "kriging/conditioner.hpp"

namespace rbfkit::internal::kriging {

struct Cell {
  std::vector<double> low;
  std::vector<double> high;

  [[nodiscard]] Index widest_axis() const;
  /// The mean of its sides.
  [[nodiscard]] double width() const;
  [[nodiscard]] double distance(const double* point) const;
};

/// The work space of one thread. Its arguments must outlive it.
class Summary {
 public:
  Summary(const Process& process, const ClusterTree& tree);

  /// Up to this many points are taken as they are, which is exact.
  static constexpr Index kMostWhole = 1200;

  /// Whether few enough measurements must be told apart in and around the cell.
  [[nodiscard]] bool can_serve(const Cell& cell) const;
  /// Summarises all the measurements for forecasts anywhere in the cell. Returns whether those are
  /// as accurate as they are meant to be.
  bool focus(const Cell& cell);
  /// Summarises the `earlier` clusters for the `last` ones, which follow them as they are. So do
  /// the `seeds` precede them: single points that determine the tail, and are left out elsewhere.
  void precede(const std::vector<Index>& seeds, const std::vector<Index>& earlier,
               const std::vector<Index>& last);

  [[nodiscard]] const std::vector<Index>& clusters() const { return clusters_; }
  [[nodiscard]] const Array<double>& values() const { return values_; }
  [[nodiscard]] const Conditioner& conditioner() const { return conditioner_; }
  [[nodiscard]] Conditioner::Forecast forecast(const Array<double>& x) {
    return conditioner_.forecast(x, process_.terms_at(x));
  }

 private:
  [[nodiscard]] bool is_resolved(Index cluster) const;
  [[nodiscard]] double urgency(Index cluster, const Cell& cell, double width) const;
  [[nodiscard]] std::vector<double> doubt_bounds() const;
  void factor(const Cell& cell, Index candidates);
  [[nodiscard]] double assess(const Array<double>& probes,
                              std::vector<ClusterTree::Ranked>& shares);

  const Process& process_;
  const ClusterTree& tree_;
  double scale_;  ///< of the largest entries of the kernel's matrix
  Conditioner conditioner_;
  std::vector<Index> clusters_;
  Array<double> values_;
};

}  // namespace rbfkit::internal::kriging
