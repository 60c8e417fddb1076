/// The compiled entry point of <rbfkit/greedy.hpp>, and its options.
#pragma once

#include <rbfkit/options.hpp>

namespace rbfkit {

namespace nodes {

/// Give `n`, `tol` or both. The kernel, epsilon, degree and scale mean what they do in `fit`.
struct GreedyOptions {
  std::optional<Index> n = std::nullopt;     ///< how many nodes; with `tol`, the most
  std::optional<double> tol = std::nullopt;  ///< stops once the history is down to this
  Kernel kernel = rbfkit::kernel("thin_plate_spline");
  std::optional<Real> epsilon = std::nullopt;
  std::optional<int> degree = std::nullopt;
  Scale scale = {};
  /// A row for each candidate. With them, nodes go where the residual is longest, and without them
  /// where the power function is largest.
  Numbers values = {};
  std::optional<Precision> precision = std::nullopt;
};

}  // namespace nodes

namespace detail::nodes {

struct Selected {
  Numbers points;
  std::vector<Index> indices;
  Numbers history;
  Warnings warnings;
};

RBFKIT_API Selected greedy(const Input& candidates, const rbfkit::nodes::GreedyOptions& options);

}  // namespace detail::nodes
}  // namespace rbfkit
