// Fits scattered values of u = sin(2x) exp(y), and then recovers u from Poisson's equation.
#include <iostream>
#include <rbfkit/rbfkit.hpp>

namespace {

Eigen::VectorXd exact(const Eigen::MatrixXd& points) {
  return (2 * points.col(0).array()).sin() * points.col(1).array().exp();
}

/// Returns whether the model is within `tolerance` of u, and drew no warning.
bool check(const char* name, const rbfkit::Model<>& model, double tolerance) {
  const Eigen::MatrixXd tests = rbfkit::nodes::disk(1000, {.radius = 0.95});
  const double error = (model(tests) - exact(tests)).cwiseAbs().maxCoeff();
  std::cout << name << ": error " << error << " by the " << model.report().solver << " solver\n";
  for (const auto& warning : model.report().warnings) std::cerr << warning.message << '\n';
  return error < tolerance && model.report().warnings.empty();
}

bool run() {
  const auto [interior, boundary, normals, labels] =
      rbfkit::nodes::fill(rbfkit::nodes::Domain::circle(1), {.spacing = 0.1});
  const rbfkit::FitOptions options = {.kernel = rbfkit::kernel("inverse_quadratic"), .epsilon = 1};

  const Eigen::MatrixXd points = rbfkit::nodes::disk(400);
  const bool fitted = check("interpolation", rbfkit::fit(points, exact(points), options), 1e-3);

  const Eigen::VectorXd source = -3 * exact(interior);
  const auto solution = rbfkit::collocate(
      {{interior, source, rbfkit::laplacian()}, {boundary, exact(boundary)}}, options);
  return check("collocation", solution, 1e-3) && fitted;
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
