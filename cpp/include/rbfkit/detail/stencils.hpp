/// The compiled entry point of <rbfkit/stencils.hpp>, and what goes into it and comes out.
#pragma once

#include <rbfkit/operator.hpp>
#include <rbfkit/options.hpp>

namespace rbfkit {

struct StencilOptions {
  /// The points in a stencil, or all of them if there are fewer. By default one more than twice
  /// the number of monomials.
  std::optional<Index> neighbors = std::nullopt;
  /// By default the least odd power of r, from 3 up, that is above the order of the operator.
  std::optional<Kernel> kernel = std::nullopt;
  /// Required unless `kernel.needs_epsilon()` is false.
  std::optional<Real> epsilon = std::nullopt;
  /// The weights are exact up to this degree; -1 for none. By default one above the order of the
  /// operator and at least 2, or less if `neighbors` is small.
  std::optional<int> degree = std::nullopt;
  /// Added to the diagonal: one number, or one per point.
  Numbers smoothing = 0.0;
  /// Applied before the neighbours are found.
  Scale scale = {};
  /// Of the work. By default quad if the points are. The weights are then rounded to double.
  std::optional<Precision> precision = std::nullopt;
};

struct StencilReport {
  Index neighbors = 0;
  std::string kernel;
  int degree = 0;
  Precision precision = Precision::Double;
  Index widened = 0;          ///< rows that needed more than `neighbors` points
  Index reduced = 0;          ///< rows on whose points some monomials are dependent
  Index ill_conditioned = 0;  ///< rows whose weights may have fewer than four digits
  Warnings warnings;
};

namespace detail {

/// Compressed sparse rows. Those of row i are from starts[i] to starts[i + 1], by ascending column.
struct StencilWeights {
  std::vector<Index> starts;
  std::vector<Index> columns;
  std::vector<double> weights;
  StencilReport report;
};

RBFKIT_API StencilWeights stencil_weights(const Input& points, const Operator& op, const Input& at,
                                          const StencilOptions& options);

}  // namespace detail
}  // namespace rbfkit
