/// What each method of this solver is asked, and what it answers.
#pragma once

#include <span>

#include "solvers/fmm/equations.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal::fmm {

/// Columns of values, and the misfit that each may be left with.
struct Task {
  /// The largest misfit of each row, in units of what is allowed.
  [[nodiscard]] std::vector<double> excesses(const View<double>& misfits) const;
  [[nodiscard]] double excess(const View<double>& misfits) const;

  View<double> values;
  std::vector<double> allowed;  ///< 0 for a column of zeros
  /// The part of that to aim at, as far as it comes easily.
  double aim = 1;
  std::span<const Index> exempt = {};  ///< rows whose misfits do not count
};

struct Attempt {
  Solution<double> solution = {};  ///< with its `sums`
  double excess = kInfinity;
  int steps = 0;
  /// Whether every misfit above the tolerance is no more than rounding the weights accounts for.
  bool at_rounding = false;
  std::string failure = {};  ///< of a method that was tried before it, and gave nothing
};

/// The values less (A + smoothing) w + B c.
Array<double> misfits_of(const Equations& equations, const View<double>& values,
                         const Solution<double>& solution);

}  // namespace rbfkit::internal::fmm
