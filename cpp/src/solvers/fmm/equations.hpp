/// The numbers of a symmetric problem, or of some of its rows, as the parts of this solver take
/// them.
#pragma once

#include "problem/problem.hpp"

namespace rbfkit::internal::fmm {

constexpr const char* kIndefinite =
    R"(The kernel's matrix is not positive definite, which solver="fmm" needs. Raise the degree, )"
    R"(use another kernel, or pass solver="dense".)";

struct Equations {
  static Equations of(const Problem<double>& problem);

  [[nodiscard]] Index size() const { return rows.size(); }
  [[nodiscard]] bool is_far(Index row) const { return std::ranges::binary_search(far, row); }
  [[nodiscard]] Equations gather(const std::vector<Index>& listed) const;
  /// The rows of each kind: the values, and then those that are mostly one derivative or another.
  [[nodiscard]] std::vector<std::vector<Index>> kinds() const;
  /// Rows that determine the `terms` leading monomials, preferring those with little smoothing.
  [[nodiscard]] std::vector<Index> anchors(Index terms) const;

  Plan<double> plan;
  Functionals<double> rows;
  std::vector<double> smoothing;
  Array<double> monomials;  ///< those that the kernel needs, and then any others
  Index needed;
  double scale;  ///< the size of the largest entries of the kernel's matrix, but for the far rows
  /// A few rows, ascending, where a kernel that grows is far larger. Their sums have its rounding,
  /// which must not set the standard for the rest.
  std::vector<Index> far = {};
};

/// The functionals x of the kernels on y, with those weights, by the direct sum.
Array<double> sums_between(const Plan<double>& plan, const Functionals<double>& x,
                           const Functionals<double>& y, const Array<double>& weights);

}  // namespace rbfkit::internal::fmm
