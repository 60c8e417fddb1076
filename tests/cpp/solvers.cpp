// Every solver, at a size that takes its threads. This is what the sanitizers see of them.
#include <boost/test/unit_test.hpp>
#include <rbfkit/detail/nearest.hpp>
#include <rbfkit/detail/tiles.hpp>
#include <rbfkit/rbfkit.hpp>
#include <thread>

using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

VectorXd ripple(const MatrixXd& x) { return (2 * x.col(0) + x.col(1)).array().sin(); }

std::vector<rbfkit::FitOptions> for_each_solver() {
  namespace solvers = rbfkit::solvers;
  return {{.solver = solvers::Dense{}},
          {.solver = solvers::Centro{}},
          {.solver = solvers::Circulant{}},
          {.kernel = rbfkit::kernel("wendland_c2"), .epsilon = 1.5, .solver = solvers::Sparse{}},
          {.solver = solvers::FMM{}},
          {.solver = solvers::Local{}}};
}

}  // namespace

BOOST_AUTO_TEST_CASE(eight_threads_share_the_model_of_each_solver) {
  const MatrixXd points = rbfkit::nodes::rings(20, 60);
  const MatrixXd queries = 0.9 * rbfkit::nodes::disk(600);
  for (const rbfkit::FitOptions& options : for_each_solver()) {
    const auto model = rbfkit::fit(points, ripple(points), options);
    std::vector<MatrixXd> results(8);
    std::vector<std::thread> threads;
    threads.reserve(results.size());
    for (MatrixXd& result : results) {
      threads.emplace_back([&model, &points, &queries, &result] {
        result = model.refit(ripple(points)).value_and_gradient(queries).first;
      });
    }
    for (std::thread& thread : threads) thread.join();
    BOOST_CHECK_SMALL((results[0] - ripple(queries)).lpNorm<Eigen::Infinity>(), 1e-3);
    for (const MatrixXd& result : results) BOOST_CHECK(result == results[0]);
  }
}

BOOST_AUTO_TEST_CASE(tiles_make_the_model_of_a_whole_fit) {
  const MatrixXd points = rbfkit::nodes::halton(3000, 2);
  const rbfkit::FitOptions options{.solver = rbfkit::solvers::Local{}};
  const MatrixXd expected = rbfkit::fit(points, ripple(points), options)(0.9 * points);
  int tiles = 0;
  const rbfkit::detail::Delegation delegation([&](const rbfkit::detail::Tiling& tiling) {
    const rbfkit::Index step = 5 * rbfkit::detail::kTileStep;
    for (rbfkit::Index first = 0; first < tiling.patches; first += step, ++tiles) {
      const auto tile = tiling.cut(first, std::min(step, tiling.patches - first));
      tiling.place(first, fit_tile(tile, tiling.kernel, tiling.epsilon, tiling.degree));
    }
  });
  BOOST_CHECK(rbfkit::fit(points, ripple(points), options)(0.9 * points) == expected);
  BOOST_CHECK_GT(tiles, 3);
}

BOOST_AUTO_TEST_CASE(the_fit_to_the_nearest_points_is_close_with_or_without_repeats) {
  MatrixXd points = rbfkit::nodes::halton(2000, 2);
  points.row(7) = points.row(8);
  const rbfkit::Numbers queries = MatrixXd(0.8 * points.array() + 0.1);
  const rbfkit::detail::NearestFit fit(rbfkit::Numbers(points).input(),
                                       rbfkit::Numbers(ripple(points)).input(), 20, {});
  rbfkit::Numbers found(queries.rows(), 1, rbfkit::detail::Storage::Double);
  BOOST_CHECK(fit.evaluate(queries.input(), found.output()).empty());
  const VectorXd errors =
      rbfkit::detail::to_matrix<double>(found) - ripple(0.8 * points.array() + 0.1);
  BOOST_CHECK_SMALL(errors.lpNorm<Eigen::Infinity>(), 1e-3);
}

BOOST_AUTO_TEST_CASE(a_flat_kernel_is_met_by_fewer_centres) {
  const MatrixXd points = rbfkit::nodes::halton(1500, 2);
  for (const double smoothing : {0.0, 1e-9}) {
    rbfkit::FitOptions options{
        .kernel = rbfkit::kernel("gaussian"), .epsilon = 1.5, .smoothing = smoothing};
    const MatrixXd expected = rbfkit::fit(points, ripple(points), options)(points);
    options.solver = rbfkit::solvers::FMM{};
    const auto model = rbfkit::fit(points, ripple(points), options);
    BOOST_CHECK_LT(model.centers().rows(), 400);
    BOOST_CHECK_SMALL((model(points) - expected).lpNorm<Eigen::Infinity>(), 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(the_iteration_serves_five_dimensions) {
  const MatrixXd points = rbfkit::nodes::halton(600, 5);
  const auto model = rbfkit::fit(points, ripple(points), {.solver = rbfkit::solvers::FMM{}});
  const MatrixXd expected = rbfkit::fit(points, ripple(points))(0.9 * points);
  BOOST_CHECK_SMALL((model(0.9 * points) - expected).lpNorm<Eigen::Infinity>(), 1e-5);
}

BOOST_AUTO_TEST_CASE(a_spline_is_the_sum_of_its_kernels) {
  const MatrixXd points = rbfkit::nodes::halton(30, 1);
  const VectorXd values = (5 * points.col(0)).array().sin();
  const MatrixXd queries = VectorXd::LinSpaced(50, -0.5, 1.5);
  rbfkit::FitOptions options{.kernel = rbfkit::kernel("cubic"), .smoothing = 1e-4};
  const MatrixXd expected = rbfkit::fit(points, values, options)(queries);
  options.solver = rbfkit::solvers::Spline{};
  const auto model = rbfkit::fit(points, values, options);
  BOOST_CHECK_SMALL((model(queries) - expected).lpNorm<Eigen::Infinity>(), 1e-10);
}
