/// The process at many points, taken from coarse to fine. The first few hundred are conditioned on
/// exactly, and each later one on a neighbourhood among those before it.
#pragma once

#include "kriging/draws.hpp"
#include "kriging/process.hpp"

namespace rbfkit::internal::kriging {

/// For each column y of values, y^T C y: the sum of the squares of their standardised errors.
std::vector<double> whitened_squares(const Process& process, const Measurements& measurements);

/// Draws before any values are known. They are right up to a member of the tail, which a fit takes
/// out again.
class Simulation {
 public:
  /// The points may repeat.
  Simulation(const Process& process, const View<double>& points);

  [[nodiscard]] Array<double> draw(Normals& normals) const;

 private:
  std::vector<Index> site_of_point_;
  std::vector<Index> ranked_;
  Array<double> first_;  ///< a square root of the covariance of the first sites
  // For each of the others.
  Index size_ = 0;
  std::vector<Index> members_;
  std::vector<double> weights_;
  std::vector<double> variances_;
};

}  // namespace rbfkit::internal::kriging
