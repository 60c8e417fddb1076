/// What the measurements leave unknown, in time and memory proportional to their number and to that
/// of the queries. Each cell of space is conditioned on its own `Summary` of all of them.
#pragma once

#include "core/tally.hpp"
#include "kriging/summary.hpp"

namespace rbfkit::internal::kriging {

/// Safe to use from many threads.
class Posterior {
 public:
  Posterior(Process process, Measurements measurements);

  [[nodiscard]] const Process& process() const { return process_; }
  [[nodiscard]] const Measurements& measurements() const { return measurements_; }
  /// Whether the points are so few that nothing is merged.
  [[nodiscard]] bool is_exact() const { return measurements_.size() <= Summary::kMostWhole; }

  /// The square of the power function at each row of x, which must be finite. Those that may be
  /// further off than they are meant to be are counted in `doubtful`.
  [[nodiscard]] std::vector<double> variances(const View<double>& x, Tally& doubtful) const;

  /// Of the inverse C of the matrix, on the weights that annihilate the tail.
  struct Inverse {
    std::vector<double> diagonal;
    Array<double> weights;  ///< C times the values
  };
  [[nodiscard]] Inverse inverse(Tally& doubtful) const;

  /// Of the matrix, on an orthonormal basis of those weights. Blocks of measurements are
  /// conditioned in turn on a summary of those before them.
  [[nodiscard]] double log_determinant() const;

 private:
  /// Calls `visit(summary, rows)` from several threads, for rows of x that share a cell.
  void for_each_cell(const View<double>& x, Tally& doubtful,
                     const std::function<void(Summary&, const std::vector<Index>&)>& visit) const;
  [[nodiscard]] int threads(Index rows) const;

  Process process_;
  Measurements measurements_;
  ClusterTree tree_;
};

}  // namespace rbfkit::internal::kriging
