// Expected values come from refits, and from a worked example.
#include <boost/test/unit_test.hpp>
#include <rbfkit/rbfkit.hpp>

using Eigen::MatrixXd;
using Eigen::VectorXd;

BOOST_AUTO_TEST_CASE(power_function_of_the_worked_example) {
  const Eigen::Vector4d points(0, 1.0 / 3, 1, 2);
  const auto model = rbfkit::fit(points, points, {.kernel = rbfkit::kernel("cubic")});
  const VectorXd x = VectorXd::Constant(1, 0.5);
  BOOST_TEST(std::abs(std::pow(model.power(x)[0], 2) - 33.0 / 1792) < 1e-14);
  BOOST_TEST(std::abs(model.power(x, model.cardinal(x))[0] - model.power(x)[0]) < 1e-13);
  BOOST_TEST(std::abs(model.lebesgue(x)[0] - model.cardinal(x).cwiseAbs().sum()) < 1e-15);
}

BOOST_AUTO_TEST_CASE(search_reports_the_errors_of_refits) {
  const MatrixXd points = MatrixXd::Random(80, 2);
  const VectorXd values = (3 * points.col(0)).array().sin() + 0.05 * VectorXd::Random(80).array();
  const auto model =
      rbfkit::fit(points, values, {.search = {.kernel = true, .smoothing = rbfkit::Search{}}});
  const auto without = rbfkit::fit(
      points.topRows(79), values.head(79),
      {.kernel = model.kernel(), .epsilon = model.epsilon(), .smoothing = model.smoothing()});
  BOOST_TEST(std::abs(model.loo_errors()(79, 0) - (values[79] - without(points.row(79))(0, 0))) <
             1e-6);
  BOOST_TEST(model.loo_errors().norm() < 0.05 * std::sqrt(80.0));
  BOOST_TEST(model.report().candidates.size() > 6U);
}

BOOST_AUTO_TEST_CASE(least_squares_with_an_epsilon_for_each_centre) {
  const MatrixXd points = MatrixXd::Random(50, 2);
  const MatrixXd centers = points.topRows(6);
  const VectorXd shapes = VectorXd::LinSpaced(6, 1, 2);
  const VectorXd weights = VectorXd::Random(6);
  const rbfkit::Kernel kernel = rbfkit::kernel("gaussian");
  const VectorXd values =
      rbfkit::kernel_matrix(points, centers, {.kernel = kernel, .epsilons = shapes}) * weights;
  const auto model = rbfkit::fit(
      points, values, {.kernel = kernel, .degree = -1, .epsilons = shapes, .centers = centers});
  BOOST_TEST((model.weights() - weights).norm() < 1e-11);
  BOOST_TEST((model.epsilons() - shapes).norm() == 0);
}
