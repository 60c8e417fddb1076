/// Times the dense solver from C++, and its extended precisions beside Eigen's LLT on float128.
///
///     bench_dense [centres, by default 5000] [order of the solve, by default 1000]
#include <Eigen/Cholesky>
#include <rbfkit/quad.hpp>
#include <rbfkit/rbfkit.hpp>

#include "timing.hpp"

namespace {

using bench::best_seconds;
using Eigen::MatrixXd;
using rbfkit::Index;
using rbfkit::Quad;

void time_kernels(Index size) {
  const MatrixXd points = MatrixXd::Random(size, 3);
  const MatrixXd queries = MatrixXd::Random(20000, 3);
  const MatrixXd values = points.rowwise().sum().array().sin();
  const double billions = 1e-9 * static_cast<double>(size * queries.rows());
  std::printf("\n| %td centres, 3-D | Fit (s) | Value (ns per pair) | With gradient |\n", size);
  std::puts("| --- | --- | --- | --- |");
  for (const char* name : {"linear", "thin_plate_spline", "inverse_quadratic", "gaussian",
                           "matern52", "wendland_c2"}) {
    const rbfkit::FitOptions options{
        .kernel = rbfkit::kernel(name), .epsilon = 4, .smoothing = 1e-8};
    const auto model = rbfkit::fit(points, values, options);
    std::printf("| %s | %.3f | %.2f | %.2f |\n", name,
                best_seconds(2, [&] { return rbfkit::fit(points, values, options); }),
                best_seconds(5, [&] { return model(queries); }) / billions,
                best_seconds(5, [&] { return model.value_and_gradient(queries); }) / billions);
  }
}

void time_solves(Index size) {
  const MatrixXd points = MatrixXd::Random(size, 2);
  const rbfkit::Matrix<Quad> a = rbfkit::kernel_matrix<Quad>(
      points, points, {.kernel = rbfkit::kernel("inverse_quadratic"), .epsilon = 4});
  const rbfkit::Matrix<Quad> b = a.col(0);
  const double eigen = best_seconds(1, [&] { return a.llt().solve(b).eval(); });
  std::printf("\n| Positive definite solve, N = %td | Seconds | Times faster |\n", size);
  std::printf("| --- | --- | --- |\n| Eigen's LLT on float128 | %.3f | 1 |\n", eigen);
  for (const auto precision : {rbfkit::Precision::DoubleDouble, rbfkit::Precision::Quad}) {
    const double ours = best_seconds(
        5, [&] { return rbfkit::linalg::solve<Quad>(a, b, {.precision = precision}); });
    std::printf("| %s | %.3f | %.0f |\n",
                precision == rbfkit::Precision::Quad ? "quad" : "double-double", ours,
                eigen / ours);
  }
}

}  // namespace

int main(int count, char** arguments) {
  return bench::run([&] {
    time_kernels(count > 1 ? std::stol(arguments[1]) : 5000);
    time_solves(count > 2 ? std::stol(arguments[2]) : 1000);
  });
}
