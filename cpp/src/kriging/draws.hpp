/// Random draws of the process, before any values are known.
#pragma once

#include <random>

#include "kriging/process.hpp"

namespace rbfkit::internal::kriging {

/// Unlike `std::normal_distribution`, it gives the same numbers with every standard library.
class Normals {
 public:
  explicit Normals(std::uint64_t seed) : bits_(seed) {}

  double operator()();
  /// Filled a column at a time.
  Array<double> operator()(Index rows, Index cols);

 private:
  std::mt19937_64 bits_;
};

/// Draws at many points, each given a few that are nearby and come before it from coarse to fine.
/// They are right up to a member of the tail, which a fit takes out again.
class Simulation {
 public:
  /// The points may repeat.
  Simulation(const Process& process, const View<double>& points);

  [[nodiscard]] Array<double> draw(Normals& normals) const;

 private:
  std::vector<Index> site_of_point_;
  std::vector<Index> ranked_;
  Array<double> first_;  ///< a square root of the covariance of the first sites
  /// For each of the others.
  Index size_ = 0;
  std::vector<Index> members_;
  std::vector<double> weights_;
  std::vector<double> variances_;
};

/// Times a column of independent normal numbers, it gives ones with that covariance. What rounding
/// has made negative counts as 0.
Array<double> square_root_of(const View<double>& covariance);

}  // namespace rbfkit::internal::kriging
