// Expected values come from the full matrices, and from Eigen.
#include <boost/test/unit_test.hpp>
#include <rbfkit/quad.hpp>
#include <rbfkit/rbfkit.hpp>

using Eigen::MatrixXd;
using rbfkit::Quad;
namespace linalg = rbfkit::linalg;

namespace {

MatrixXd mirrored_points() {
  const MatrixXd half = MatrixXd::Random(20, 2);
  MatrixXd points(40, 2);
  points << half, -half.colwise().reverse();
  return points;
}

}  // namespace

BOOST_AUTO_TEST_CASE(fit_finds_a_mirror_or_says_why_not) {
  const MatrixXd points = mirrored_points();
  const MatrixXd values = MatrixXd::Random(40, 1);
  const auto model = rbfkit::fit(points, values);
  const auto dense = rbfkit::fit(points, values, {.solver = rbfkit::solvers::Dense{}});
  BOOST_TEST(model.report().symmetry == "20 mirrored pairs");
  BOOST_TEST((model(points / 2) - dense(points / 2)).norm() < 1e-9);
  BOOST_CHECK_THROW(
      rbfkit::fit(points.topRows(39), values.topRows(39), {.solver = rbfkit::solvers::Centro{}}),
      rbfkit::InputError);
}

BOOST_AUTO_TEST_CASE(centro_differentiation_matrix_matches_the_full_one) {
  const MatrixXd points = mirrored_points();
  const rbfkit::Operator op = rbfkit::partial({1, 0});
  const MatrixXd full =
      rbfkit::differentiation_matrix(points, op, points, {.solver = rbfkit::solvers::Dense{}});
  const auto half = rbfkit::centro_differentiation_matrix(points, op, points);
  BOOST_TEST(half.skew());
  BOOST_CHECK(linalg::symmetry(full, 1e-8) == linalg::Symmetry::Skew);
  BOOST_TEST((half.to_dense() - full).norm() < 1e-8);
  BOOST_TEST(((half * points).col(0).array() - 1).matrix().norm() < 1e-9);
  BOOST_TEST(((half * half).to_dense() - full * full).norm() < 1e-6);
  BOOST_TEST((half.transpose_times(points) - full.transpose() * points).norm() < 1e-8);
  const auto again = linalg::CentroMatrix<>::from_full(half.to_dense());
  BOOST_TEST((again.even_block() - half.even_block()).norm() +
                 (again.odd_block() - half.odd_block()).norm() ==
             0);
}

BOOST_AUTO_TEST_CASE(quad_block_circulant_matrix_matches_the_full_one) {
  const rbfkit::Matrix<Quad> points = rbfkit::nodes::rings<Quad>(3, 7);
  const rbfkit::KernelMatrixOptions options{.kernel = rbfkit::kernel("gaussian"), .epsilon = 3};
  const auto blocks = rbfkit::circulant_kernel_matrix<Quad>(points, points, options);
  const rbfkit::Matrix<Quad> full = rbfkit::kernel_matrix<Quad>(points, points, options);
  BOOST_TEST(blocks.m() * 100 + blocks.n() == 307);
  BOOST_CHECK((full.lazyProduct(blocks.solve(points)) - points).cwiseAbs().maxCoeff() < 1e-30);
  BOOST_CHECK((blocks.eigvals().col(0) - linalg::eigvalsh<Quad>(full)).cwiseAbs().maxCoeff() <
              1e-31);
  BOOST_CHECK(abs(blocks.cond() / linalg::cond<Quad>(full) - 1) < 1e-28);
  BOOST_TEST(linalg::BlockCirculantMatrix<Quad>::from_full(full).n() == 7);
  BOOST_TEST(rbfkit::circulant_differentiation_matrix<Quad>(points, {}, points).rows() == 21);
}
