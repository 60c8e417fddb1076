// A `linear` fit on a line is Brownian motion, whose bridges are known in closed form.
#include <boost/test/unit_test.hpp>
#include <numbers>
#include <rbfkit/rbfkit.hpp>

using Eigen::MatrixXd;
using Eigen::VectorXd;

BOOST_AUTO_TEST_CASE(error_bars_of_a_brownian_bridge) {
  const VectorXd points = VectorXd::LinSpaced(9, 0, 8);
  const VectorXd values{{0, 1, 0, 1, 0, 1, 0, 1, 0}};
  for (const rbfkit::Solver& solver :
       {rbfkit::Solver(rbfkit::solvers::Dense{}), rbfkit::Solver(rbfkit::solvers::Local{})}) {
    const auto model =
        rbfkit::fit(points, values, {.kernel = rbfkit::kernel("linear"), .solver = solver});
    const VectorXd x = VectorXd::Constant(1, 2.5);
    BOOST_TEST(std::abs(model.std(x)(0) - 0.5) < 1e-9);
    BOOST_TEST(model.noise()(0) == 0);
    // Eight steps of variance 1, whose orthonormal contrasts have the determinant 1 / 9.
    const double expected = -4 * std::log(2 * std::numbers::pi * std::numbers::e) + std::log(3);
    BOOST_TEST(std::abs(model.log_likelihood() - expected) < 1e-9);
    const MatrixXd draws = model.sample(x, 2000, 7);
    BOOST_TEST(std::abs(std::sqrt((draws.array() - 0.5).square().mean()) - 0.5) < 0.03);
  }
}

BOOST_AUTO_TEST_CASE(survey_with_a_drift_and_an_outlier) {
  const rbfkit::Index size = 4200;
  const MatrixXd points = rbfkit::nodes::halton(size, 2);
  const VectorXd heights = VectorXd::Random(size);
  VectorXd values = (3 * points.col(0)).array().sin().matrix() + 2 * heights +
                    0.05 * std::sqrt(3.0) * VectorXd::Random(size);
  values(17) += 5;
  const auto model = rbfkit::fit(points, values,
                                 {.scale = rbfkit::Anisotropy{{1, 2}, 90},
                                  .solver = rbfkit::solvers::FMM{},
                                  .drift = heights,
                                  .robust = true});
  BOOST_TEST(model.report().outliers == std::vector<rbfkit::Index>{17});
  BOOST_TEST(std::abs(model.drift_coefficients()(0) - 2) < 0.01);
  BOOST_TEST(std::abs(model.noise()(0) - 0.05) < 0.003);
  BOOST_TEST(model.approximate());
  const Eigen::RowVector2d x(0.5, 0.5);
  const rbfkit::QueryOptions query{.drift = 1.0};
  BOOST_TEST(std::abs(model.predict(x, query)(0) - std::sin(1.5) - 2) < 4 * model.std(x, query)(0));
  BOOST_TEST(std::isfinite(model.log_likelihood()));
  BOOST_TEST(model.sample(x, 1, 0, query).allFinite());
  BOOST_CHECK_THROW(model(x), rbfkit::InputError);
  rbfkit::Warnings warnings;
  BOOST_TEST(model.loo_errors(&warnings).rows() == size - 1);
  BOOST_TEST(warnings.at(0).message.find(".exact = true") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(cross_validation_of_single_points_is_leave_one_out) {
  const MatrixXd points = rbfkit::nodes::halton(20, 2);
  const VectorXd values = (3 * points.col(0)).array().sin();
  const auto result = rbfkit::cross_validate(points, values, {.smoothing = 0.01}, {.folds = 20});
  const MatrixXd expected = rbfkit::fit(points, values, {.smoothing = 0.01}).loo_errors();
  BOOST_TEST((result.errors - expected).norm() < 1e-10);
  BOOST_TEST(std::abs(result.rms(0) - expected.norm() / std::sqrt(20)) < 1e-10);
}
