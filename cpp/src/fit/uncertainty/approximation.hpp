/// The process behind a model of plain values, for error bars without the global factorisation.
#pragma once

#include <mutex>

#include "kriging/posterior.hpp"
#include "problem/observations.hpp"

namespace rbfkit::internal {

struct Approximation {
  /// `rows` are those that the model was fitted to.
  Approximation(const ModelData& data, const std::vector<Index>& rows);

  Affine<double> map;  ///< to the coordinates of the kernel
  /// Only a local model keeps its values. The posterior has column j times 2^shifts[j].
  std::vector<int> shifts;
  kriging::Posterior posterior;

  /// For a local model, as `Amplitude::norms`. They are worked out when they are first needed.
  [[nodiscard]] Numbers norms() const;

 private:
  Approximation(const ModelData& data, const Observations<double>& observations);

  mutable std::mutex mutex_;
  mutable Numbers norms_;
};

/// The tail that those points determine.
Tail<double> tail_of_sites(const Sites<double>& sites, int degree, Warnings* warnings = nullptr);

}  // namespace rbfkit::internal
