#include <cmath>
#include <iostream>
#include <rbfkit/quad.hpp>
#include <rbfkit/rbfkit.hpp>

namespace {

bool run() {
  const Eigen::MatrixXd points = Eigen::MatrixXd::Random(400, 2);
  const Eigen::VectorXd values = points.col(0).array() * points.col(1).array();
  const auto model = rbfkit::fit<double>(points, values, {.kernel = rbfkit::kernel("quintic")});
  const Eigen::MatrixXd y = model(Eigen::RowVector2d(0.5, 0.65));
  std::cout << y << " with " << rbfkit::build_info().isa << " code\n";

  const auto fine = rbfkit::fit<rbfkit::Quad>(points, values);
  const rbfkit::Quad misfit = fine(points.topRows(1))(0, 0) - values[0];
  return std::abs(y(0, 0) - 0.325) < 1e-9 && abs(misfit) < 1e-28;
}

}  // namespace

int main() {
  try {
    return run() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
