#include "solvers/fmm/attempt.hpp"

namespace rbfkit::internal::fmm {

std::vector<double> Task::excesses(const View<double>& misfits) const {
  std::vector<double> largest(misfits.rows);
  for (Index j = 0; j < misfits.cols; ++j) {
    for (Index i = 0; allowed[j] > 0 && i < misfits.rows; ++i) {
      const double own = std::abs(misfits(i, j)) / allowed[j];
      largest[i] = std::isnan(own) ? kInfinity : std::max(largest[i], own);
    }
  }
  for (const Index row : exempt) largest[row] = 0;
  return largest;
}

double Task::excess(const View<double>& misfits) const {
  return std::ranges::max(excesses(misfits));
}

Array<double> misfits_of(const Equations& equations, const View<double>& values,
                         const Solution<double>& solution) {
  Array<double> misfits = Array<double>::copy_of(solution.weights);
  scale_each_row<double>(misfits, equations.smoothing);
  misfits.add(View<double>(solution.sums));
  multiply_add<double>(misfits, equations.monomials, solution.coefficients);
  misfits.scale(-1);
  misfits.add(values);
  return misfits;
}

}  // namespace rbfkit::internal::fmm
