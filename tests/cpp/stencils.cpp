// Expected values come from finite differences and from exact geometry.
#include <boost/test/unit_test.hpp>
#include <cstdint>
#include <rbfkit/quad.hpp>
#include <rbfkit/rbfkit.hpp>

using Eigen::MatrixXd;
using Eigen::VectorXd;
namespace nodes = rbfkit::nodes;

BOOST_AUTO_TEST_CASE(three_points_give_the_second_difference) {
  const VectorXd points = VectorXd::LinSpaced(5, 0, 4);
  const MatrixXd matrix = rbfkit::sparse_differentiation_matrix(
      points, rbfkit::laplacian(), points.segment(1, 2), {.neighbors = 3});
  BOOST_CHECK_SMALL((matrix - MatrixXd({{1, -2, 1, 0, 0}, {0, 1, -2, 1, 0}})).norm(), 1e-14);
}

BOOST_AUTO_TEST_CASE(widened_stencils_on_a_grid_are_exact_and_reported) {
  const MatrixXd points = nodes::grid({9, 9});
  rbfkit::StencilReport report;
  const rbfkit::SparseMatrix matrix = rbfkit::sparse_differentiation_matrix(
      points, rbfkit::laplacian(), {.neighbors = 12, .degree = 3}, &report);
  const VectorXd cubes = points.col(0).array().cube();
  BOOST_CHECK_SMALL((matrix * cubes - 6 * points.col(0)).norm(), 1e-11);
  BOOST_CHECK(report.kernel == "cubic" && report.widened > 0 && report.warnings.empty());
  BOOST_CHECK_THROW(
      rbfkit::sparse_differentiation_matrix(points, rbfkit::laplacian(), {.neighbors = 4}),
      rbfkit::InputError);
}

BOOST_AUTO_TEST_CASE(a_matrix_too_large_for_its_index_is_refused_and_fits_a_wider_one) {
  const VectorXd points = VectorXd::LinSpaced(11000, 0, 10999);  // 33,000 entries: over 2^15
  BOOST_CHECK_THROW(rbfkit::sparse_differentiation_matrix<std::int16_t>(points, rbfkit::laplacian(),
                                                                        {.neighbors = 3}),
                    rbfkit::InputError);
  const auto matrix = rbfkit::sparse_differentiation_matrix<rbfkit::Index>(
      points, rbfkit::laplacian(), {.neighbors = 3});
  static_assert(sizeof(*matrix.innerIndexPtr()) == 8);
  BOOST_CHECK_EQUAL(matrix.nonZeros(), 33000);
  const Eigen::RowVector3d last = matrix.bottomRightCorner(1, 3).toDense();
  BOOST_CHECK_SMALL((last - Eigen::RowVector3d(1, -2, 1)).norm(), 1e-14);
}

BOOST_AUTO_TEST_CASE(greedy_nodes_bisect_an_interval) {
  // The linear kernel gives P^2 = h / 2 in the middle of a gap h.
  nodes::GreedyReport<rbfkit::Quad> report;
  const auto chosen = nodes::greedy(VectorXd::LinSpaced(9, 0, 8),
                                    {.n = 3, .kernel = rbfkit::kernel("linear")}, &report);
  BOOST_CHECK(report.indices == std::vector<rbfkit::Index>({0, 8, 4}));
  BOOST_CHECK(chosen(2, 0) == 4);
  BOOST_CHECK(abs(report.history(2) - sqrt(rbfkit::Quad(2))) < 1e-33);
}

BOOST_AUTO_TEST_CASE(variable_shapes_run_from_low_to_high) {
  namespace kernels = rbfkit::kernels;
  BOOST_CHECK(kernels::variable_shape(3, 1, 9) == Eigen::Vector3d(1, 3, 9));
  BOOST_CHECK(kernels::variable_shape(3, 1, 9, kernels::Variation::Linear)(1) == 5);
  BOOST_CHECK(abs(kernels::variable_shape<rbfkit::Quad>(3, 1, 2)(1) - sqrt(rbfkit::Quad(2))) <
              1e-33);
}
