#include <boost/test/unit_test.hpp>
#include <rbfkit/quad.hpp>
#include <rbfkit/rbfkit.hpp>

using Eigen::MatrixXd;
using Eigen::VectorXd;
using rbfkit::Index;
using rbfkit::Quad;

namespace {

/// x^2 + 3xy, which a tail of degree 2 reproduces.
VectorXd quadratic(const MatrixXd& x) {
  return x.col(0).array() * (x.col(0).array() + 3 * x.col(1).array());
}

double largest(const MatrixXd& a) { return a.cwiseAbs().maxCoeff(); }

}  // namespace

BOOST_AUTO_TEST_CASE(model_reproduces_a_quadratic_and_its_derivatives) {
  const MatrixXd points = MatrixXd::Random(300, 2);
  const MatrixXd x = MatrixXd::Random(20, 2);
  const auto model =
      rbfkit::fit(points, quadratic(points),
                  {.kernel = rbfkit::kernel("quintic"), .scale = rbfkit::Numbers{1, 2}});
  const MatrixXd hessian{{2, 3}, {3, 0}};
  const auto [values, gradient] = model.value_and_gradient(x);
  BOOST_TEST(largest(values - quadratic(x)) < 1e-11);
  BOOST_TEST(largest(gradient - x * hessian) < 1e-10);
  BOOST_TEST(largest(model.hessian(x).rowwise() - hessian.reshaped().transpose()) < 1e-8);
  const rbfkit::Operator op = x.col(0) * rbfkit::laplacian() - 2 * rbfkit::directional({1, 0});
  BOOST_TEST(largest(model(x, op) - 2 * (x.col(0) - gradient.col(0))) < 1e-8);
  BOOST_TEST(largest(model.refit(points)(x) - x) < 1e-11);
  BOOST_TEST(model.report().warnings.empty());
}

BOOST_AUTO_TEST_CASE(any_eigen_expression_is_an_argument) {
  const Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor> rows = MatrixXd::Random(40, 3);
  const MatrixXd points = rows.leftCols(2);
  const MatrixXd expected = rbfkit::fit(points, VectorXd(rows.col(2))).weights();
  BOOST_TEST(largest(rbfkit::fit(rows.leftCols(2), rows.col(2)).weights() - expected) == 0);
  BOOST_TEST(largest(rbfkit::fit(points * 1, rows.col(2).array()).weights() - expected) == 0);
}

BOOST_AUTO_TEST_CASE(matrices_match_their_formulas) {
  const MatrixXd x = MatrixXd::Random(13, 2);
  const MatrixXd y = MatrixXd::Random(5, 2);
  const MatrixXd r =
      MatrixXd::NullaryExpr(13, 5, [&](Index i, Index j) { return (x.row(i) - y.row(j)).norm(); });
  const MatrixXd along = rbfkit::difference_matrix(x, y)(Eigen::all, Eigen::seq(1, 9, 2));
  const MatrixXd slope = rbfkit::kernel_matrix(
      x, y, {.kernel = rbfkit::kernel("cubic"), .right = rbfkit::partial({0, 1})});
  BOOST_TEST(largest(rbfkit::distance_matrix(x, y) - r) < 1e-15);
  BOOST_TEST(largest(slope + 3 * r.cwiseProduct(along)) < 1e-14);
  BOOST_TEST(largest(rbfkit::polynomial_matrix(x, 2).col(4) - x.rowwise().prod()) == 0);
}

BOOST_AUTO_TEST_CASE(extended_precision_with_a_custom_kernel) {
  const auto f = [](auto s, int k) {
    using std::exp;
    return std::pow(-2, k) * exp(-2 * s);
  };
  const rbfkit::Vector<Quad> points =
      rbfkit::Vector<Quad>::NullaryExpr(40, [](Index i) { return Quad(i) / 39; });
  // The values are the kernel itself about the point 0, so the fit is exactly that.
  const Quad epsilon = Quad(100) / 3;
  const auto bell = [&](const Quad& at) { return exp(-pow(epsilon * at, 2)); };
  const rbfkit::Vector<Quad> values = points.unaryExpr(bell);
  const rbfkit::Vector<Quad> x = points.segment(1, 1) / Quad(2);
  for (const auto precision : {rbfkit::Precision::DoubleDouble, rbfkit::Precision::Quad}) {
    const auto model = rbfkit::fit<Quad>(points, values,
                                         {.kernel = rbfkit::kernels::custom<Quad>(f),
                                          .epsilon = epsilon,
                                          .degree = -1,
                                          .precision = precision});
    const Quad slope = -2 * epsilon * epsilon * x[0] * bell(x[0]);
    BOOST_CHECK(abs(model.gradient(x)(0, 0) / slope - 1) < 1e-29);
    BOOST_CHECK(model.epsilon() == epsilon);
  }
  BOOST_CHECK_THROW(
      rbfkit::fit<Quad>(points, values, {.kernel = rbfkit::kernels::custom(f), .epsilon = 1}),
      rbfkit::InputError);
}

BOOST_AUTO_TEST_CASE(doubts_are_returned_and_failures_thrown) {
  const MatrixXd points{{0, 0}, {1, 0}, {0, 1}, {1, 1}, {0, 0}};
  const auto model = rbfkit::fit(points, VectorXd::LinSpaced(5, 0, 4));
  BOOST_TEST_REQUIRE(model.report().warnings.size() == 1);
  BOOST_TEST((model.report().warnings[0].kind == rbfkit::Warning::Kind::Data));
  rbfkit::Warnings warnings;
  BOOST_TEST(std::isnan(model.hessian(points, &warnings)(0, 0)));
  BOOST_TEST(warnings.size() == 1);
  BOOST_CHECK_THROW(model(MatrixXd::Zero(2, 3)), rbfkit::InputError);
  BOOST_CHECK_THROW(rbfkit::kernel("cubik"), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(watch_cancels_by_throwing) {
  struct Stop : std::exception {};
  const MatrixXd points = MatrixXd::Random(4000, 2);
  const rbfkit::Watch watch([](std::string_view, double) { throw Stop{}; });
  BOOST_CHECK_THROW(rbfkit::fit<Quad>(points, points), Stop);
}
