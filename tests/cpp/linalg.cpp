// Expected values come from Eigen. The sizes reach LAPACK, if the build has one.
#include <Eigen/Core>
#include <boost/test/unit_test.hpp>
#include <numbers>
#include <rbfkit/quad.hpp>
#include <rbfkit/rbfkit.hpp>

using Eigen::MatrixXd;
using rbfkit::Index;
using rbfkit::Quad;
namespace linalg = rbfkit::linalg;

BOOST_AUTO_TEST_CASE(large_solve_recovers_a_known_solution) {
  const MatrixXd a = MatrixXd::Random(900, 900);
  const MatrixXd x = MatrixXd::Random(900, 2);
  rbfkit::Report report;
  BOOST_TEST((linalg::solve(a, a * x, {}, &report) - x).norm() < 1e-8);
  BOOST_TEST(report.factorization == "lu");
  BOOST_TEST(report.residual < 1e-10);
}

BOOST_AUTO_TEST_CASE(large_product_matches_eigen) {
  const MatrixXd a = MatrixXd::Random(610, 600);
  const MatrixXd product = linalg::matmul(a.transpose(), a);
  BOOST_TEST((product.col(599) - a.transpose() * a.col(599)).norm() < 1e-11);
}

BOOST_AUTO_TEST_CASE(large_spectrum_is_that_of_the_second_difference) {
  constexpr Index kSize = 600;
  // Permuted, so that the reduction has work to do.
  const MatrixXd a = MatrixXd::NullaryExpr(kSize, kSize, [](Index i, Index j) {
    const Index gap = std::abs(i * 7 % kSize - j * 7 % kSize);
    return gap == 0 ? 2.0 : gap == 1 ? -1.0 : 0.0;
  });
  const Eigen::VectorXd expected = Eigen::VectorXd::NullaryExpr(kSize, [](Index k) {
    return 2 - 2 * std::cos(std::numbers::pi * static_cast<double>(k + 1) / (kSize + 1));
  });
  BOOST_TEST((linalg::eigvalsh(a) - expected).norm() < 1e-12);
  const double condition = expected[kSize - 1] / expected[0];
  BOOST_TEST(std::abs(linalg::cond(a.rowwise().reverse()) / condition - 1) < 1e-8);
}

BOOST_AUTO_TEST_CASE(quad_cholesky_reproduces_a_hilbert_matrix) {
  const rbfkit::Matrix<Quad> a = rbfkit::Matrix<Quad>::NullaryExpr(
      18, 18, [](Index i, Index j) { return 1 / Quad(i + j + 1); });
  const rbfkit::Matrix<Quad> lower = linalg::cholesky<Quad>(a);
  BOOST_CHECK((lower.lazyProduct(lower.transpose()) - a).cwiseAbs().maxCoeff() < 1e-33);
  BOOST_CHECK_THROW(linalg::cholesky(a, {.precision = rbfkit::Precision::Double}),
                    rbfkit::SolveError);
}
