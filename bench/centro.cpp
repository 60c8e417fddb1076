/// Times the uses of a mirror beside their dense twins.
#include <rbfkit/rbfkit.hpp>

#include "timing.hpp"

namespace {

using Eigen::MatrixXd;
using rbfkit::Index;

MatrixXd mirrored(Index size) {
  const MatrixXd half = MatrixXd::Random(size / 2, 2);
  MatrixXd points(size, 2);
  points << half, -half.colwise().reverse();
  return points;
}

void compare(const char* name, int rounds, const std::function<void()>& dense,
             const std::function<void()>& centro, bool memory = false) {
  const std::vector<double> seconds = bench::best_times(rounds, {dense, centro});
  std::printf("| %s | %.3g s | %.3g s | %.2f |", name, seconds[0], seconds[1],
              seconds[0] / seconds[1]);
  if (memory) std::printf(" %.2f", bench::peak_megabytes(centro) / bench::peak_megabytes(dense));
  std::puts(" |");
}

void compare_fits(const char* name, Index size, rbfkit::Precision precision) {
  const MatrixXd points = mirrored(size);
  const MatrixXd values = points.rowwise().sum().array().exp();
  const auto fit = [&](const rbfkit::Solver& solver) {
    rbfkit::fit(points, values, {.precision = precision, .solver = solver});
  };
  compare(
      name, 5, [&] { fit(rbfkit::solvers::Dense{}); }, [&] { fit(rbfkit::solvers::Auto{}); }, true);
}

void compare_conditions() {
  const MatrixXd points = mirrored(2000);
  const rbfkit::KernelMatrixOptions options{.kernel = rbfkit::kernel("matern32"), .epsilon = 10};
  const MatrixXd full = rbfkit::kernel_matrix(points, points, options);
  const auto half = rbfkit::centro_kernel_matrix(points, points, options);
  compare(
      "Condition number, N = 2,000", 3, [&] { rbfkit::linalg::cond(full); }, [&] { half.cond(); });
}

void compare_derivatives() {
  const MatrixXd points = mirrored(3000);
  const rbfkit::Operator op = rbfkit::partial({1, 0});
  const auto dense = [&] {
    return rbfkit::differentiation_matrix(points, op, points, {.solver = rbfkit::solvers::Dense{}});
  };
  const auto centro = [&] { return rbfkit::centro_differentiation_matrix(points, op, points); };
  compare("Differentiation matrix, N = 3,000", 3, dense, centro);

  // Against Eigen's product, which reads the matrix where it lies.
  const MatrixXd full = dense();
  const auto half = centro();
  const Eigen::VectorXd x = points.col(0);
  Eigen::VectorXd y;
  compare("Its product with a vector", 50, [&] { y.noalias() = full * x; }, [&] { y = half * x; });
}

}  // namespace

int main() {
  return bench::run([] {
    std::puts("\n| Work | Dense | Centro | Times faster | Peak memory over dense |");
    std::puts("| --- | --- | --- | --- | --- |");
    compare_fits("Fit 6,000 points, double", 6000, rbfkit::Precision::Double);
    compare_fits("Fit 3,000 points, double-double", 3000, rbfkit::Precision::DoubleDouble);
    compare_conditions();
    compare_derivatives();
  });
}
