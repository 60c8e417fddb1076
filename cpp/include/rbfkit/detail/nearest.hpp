/// At each query, the value of the fit to its nearest points. That jumps wherever those change.
#pragma once

#include <memory>
#include <rbfkit/options.hpp>

namespace rbfkit {

namespace internal {
class NearestState;
}

namespace detail {

/// Immutable, and safe to call from many threads. It works in double.
class RBFKIT_API NearestFit {
 public:
  /// Takes the kernel, epsilon, degree and smoothing of the options. A value that is not finite
  /// gives NaN at the queries that have it as a neighbour.
  NearestFit(const Input& points, const Input& values, Index neighbors, const FitOptions& options);

  /// (M, columns). Throws SolveError if the neighbours of a query lie on a line or a plane, and so
  /// leave the tail undetermined.
  [[nodiscard]] Warnings evaluate(const Input& x, const Output& out) const;

 private:
  std::shared_ptr<const internal::NearestState> state_;
};

}  // namespace detail
}  // namespace rbfkit
