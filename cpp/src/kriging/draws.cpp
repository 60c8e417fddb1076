#include "kriging/draws.hpp"

#include <numbers>

#include "core/progress.hpp"
#include "linalg/cholesky.hpp"

namespace rbfkit::internal::kriging {

double Normals::operator()() {
  const auto uniform = [&] { return (static_cast<double>(bits_() >> 11) + 0.5) * 0x1p-53; };
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

Array<double> Normals::operator()(Index rows, Index cols) {
  Array<double> numbers(rows, cols);
  for (Index j = 0; j < cols; ++j) {
    poll();
    for (Index i = 0; i < rows; ++i) numbers.set(i, j, (*this)());
  }
  return numbers;
}

Array<double> square_root_of(const View<double>& covariance) {
  const Index n = covariance.rows;
  const double largest = covariance.largest();
  Array<double> root(n, n);
  if (!(largest > 0 && largest < kInfinity)) return root;
  const Symmetric<double> factor(n);
  for (double jitter = 1e-14 * largest;; jitter *= 30) {
    factor.for_each_block(1, [&](const View<double>& block, Index row, Index col, int) {
      block.assign(covariance.block(row, col, block.rows, block.cols));
    });
    for (Index i = 0; i < n; ++i) factor.add_to_diagonal(i, jitter);
    if (factor_cholesky(factor) == n) break;
  }
  for (Index j = 0; j < n; ++j)
    root.block(j, j, n - j, 1).assign(factor.from(j, j).block(0, 0, n - j, 1));
  return root;
}

}  // namespace rbfkit::internal::kriging
