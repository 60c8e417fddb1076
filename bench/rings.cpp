/// Times fits on rings beside dense fits of far fewer points.
#include <rbfkit/rbfkit.hpp>

#include "timing.hpp"

namespace {

using Eigen::MatrixXd;
using rbfkit::Index;

MatrixXd smooth(const MatrixXd& points) {
  const auto x = points.col(0).array();
  const auto y = points.col(1).array();
  return (x / 2 + y / 5).exp() * (x * y).cos();
}

/// The dense fit has the default kernel, which never needs a second factorisation.
void compare(Index m, Index n, Index size, int rounds) {
  const MatrixXd rings = rbfkit::nodes::rings(m, n);
  const MatrixXd scattered = MatrixXd::Random(size, 2);
  const MatrixXd values[] = {smooth(rings), smooth(scattered)};
  const MatrixXd queries = 0.67 * MatrixXd::Random(200, 2);
  const auto fit = [&] {
    return rbfkit::fit(rings, values[0],
                       {.kernel = rbfkit::kernel("inverse_quadratic"), .epsilon = 2});
  };
  const auto seconds = bench::best_times(
      rounds,
      {fit, [&] { rbfkit::fit(scattered, values[1], {.solver = rbfkit::solvers::Dense{}}); }});
  double error = 0;
  const double peak = bench::peak_megabytes(
      [&] { error = (fit()(queries) - smooth(queries)).cwiseAbs().maxCoeff(); });
  std::printf("| %td x %td | %.3g s | %.0f MB | %.1e | %td | %.3g s | %.1f |\n", m, n, seconds[0],
              peak, error, size, seconds[1], seconds[1] / seconds[0]);
}

}  // namespace

int main() {
  return bench::run([] {
    std::puts("\n| Rings | Fit | Peak memory | Error | Dense points | Dense fit | Times faster |");
    std::puts("| --- | --- | --- | --- | --- | --- | --- |");
    compare(250, 400, 5000, 5);
    compare(1000, 1000, 15000, 1);
  });
}
