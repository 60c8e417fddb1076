// Expected values come from Boost's quad functions and from exact geometry.
#include <boost/test/unit_test.hpp>
#include <rbfkit/quad.hpp>
#include <rbfkit/rbfkit.hpp>

using Eigen::MatrixXd;
using rbfkit::Index;
using rbfkit::Quad;
namespace nodes = rbfkit::nodes;

BOOST_AUTO_TEST_CASE(halton_points_are_radical_inverses) {
  const MatrixXd expected{{0.5, 1.0 / 3}, {0.25, 2.0 / 3}, {0.75, 1.0 / 9}};
  BOOST_CHECK(nodes::halton(3, 2, {.start = 1}) == expected);
  BOOST_CHECK(nodes::halton<Quad>(4, 2)(3, 1) == Quad(1) / 9);
  BOOST_CHECK(nodes::hammersley(2, 2, {.bounds = {0, 4}}) == MatrixXd({{0, 1}, {2, 3}}));
  BOOST_CHECK(nodes::box(2, 2) == MatrixXd({{-1, -0.5}, {0, 0.5}}));
  BOOST_CHECK_THROW(nodes::halton(3, 0), rbfkit::InputError);
}

BOOST_AUTO_TEST_CASE(quad_points_on_a_line_match_their_formulas) {
  const Quad alpha = Quad(99) / 100;
  const Quad cosine = cos(acos(Quad(-1)) / 7);
  BOOST_CHECK(abs(nodes::chebyshev<Quad>(8)(1) + cosine) < 1e-33);
  const Quad mapped = asin(alpha * cosine) / asin(alpha);
  BOOST_CHECK(abs(nodes::kosloff_tal_ezer<Quad>(8, alpha)(1) + mapped) < 1e-33);
  const Quad coarser = nodes::chebyshev<Quad>(8, {.precision = rbfkit::Precision::DoubleDouble})(1);
  BOOST_CHECK(abs(coarser + cosine) < 1e-31);
}

BOOST_AUTO_TEST_CASE(round_sets_have_their_radius_and_centre) {
  const MatrixXd square{{3, 1}, {1, 3}, {-1, 1}, {1, -1}};
  BOOST_CHECK(nodes::rings(1, 4, {.radius = 2, .center = {1, 1}}) == square);
  BOOST_CHECK(nodes::uniform_disk(5, {.radius = 2, .center = {1, 1}}).bottomRows(4) == square);
  BOOST_TEST(std::abs(nodes::sphere(50, {.radius = 3}).row(17).norm() - 3) < 1e-15);
  BOOST_TEST(std::abs(nodes::disk(2, {.radius = 2}).row(0).norm() - 1) < 1e-15);
}

BOOST_AUTO_TEST_CASE(mirror_lists_the_half_the_axis_and_the_images) {
  const MatrixXd half{{1, 2}, {5, 0}, {3, 4}};
  const MatrixXd whole{{1, 2}, {3, 4}, {5, 0}, {3, -4}, {1, -2}};
  BOOST_CHECK(nodes::mirror(half, {.axis = {1, 0}}) == whole);
  BOOST_CHECK_THROW(nodes::mirror(whole, {.plane = {0, 1}}), rbfkit::InputError);
}

BOOST_AUTO_TEST_CASE(a_grid_has_known_separation_and_fill_distance) {
  const MatrixXd points = nodes::grid({5, 5});
  BOOST_TEST(nodes::separation(points) == 0.25);
  BOOST_CHECK(abs(nodes::fill_distance<Quad>(points, nodes::grid({9, 9})) - sqrt(Quad(2)) / 4) <
              1e-34);
}

BOOST_AUTO_TEST_CASE(fill_gives_the_count_and_numbers_the_hole) {
  const MatrixXd square{{-2, -2}, {2, -2}, {2, 2}, {-2, 2}};
  const nodes::Domain domain = nodes::Domain::polygon(square) - nodes::Domain::circle(1);
  const auto filled = nodes::fill(
      domain, {.varying = [](const Eigen::VectorXd& point) { return point.norm(); }, .n = 300});
  BOOST_TEST(filled.interior.rows() + filled.boundary.rows() == 300);
  BOOST_TEST(filled.interior.rowwise().norm().minCoeff() > 1);
  BOOST_TEST(filled.labels.back() == 1);
  BOOST_TEST((filled.normals + filled.boundary).bottomRows(1).norm() < 1e-15);
  BOOST_TEST(std::abs(nodes::fill_distance(square) - std::sqrt(8)) < 1e-4);
  BOOST_TEST(std::abs(nodes::fill_distance(square, domain) - std::sqrt(5)) < 1e-3);
  BOOST_CHECK_THROW(nodes::fill(domain, {}), rbfkit::InputError);
}

BOOST_AUTO_TEST_CASE(fill_reaches_curved_boundaries_in_quad) {
  const auto ball = nodes::Domain::implicit<Quad>([](const auto& x) { return x.squaredNorm() - 1; },
                                                  MatrixXd{{-1, 1}, {-1, 1}, {-1, 1}}, 8)
                        .with_gradient<Quad>([](const auto& x) { return (x + x).eval(); });
  const auto solid = nodes::fill<Quad>(ball, {.spacing = 0.5});
  BOOST_CHECK(abs(solid.boundary.row(7).norm() - 1) < 1e-33);
  BOOST_CHECK((solid.boundary - solid.normals).cwiseAbs().maxCoeff() < 1e-33);

  // The circle of radius 2 about (1, 0).
  const auto circle = nodes::Domain::polar<Quad>([](const auto& t) {
    using std::cos, std::sqrt;
    return cos(t) + sqrt(3 + cos(t) * cos(t));
  });
  const auto flat = nodes::fill<Quad>(circle, {.spacing = 0.5});
  BOOST_CHECK(abs(hypot(flat.boundary(3, 0) - 1, flat.boundary(3, 1)) - 2) < 1e-32);
  BOOST_CHECK(abs(flat.boundary(3, 1) / 2 - flat.normals(3, 1)) < 1e-26);
}

BOOST_AUTO_TEST_CASE(a_watch_cancels_fill) {
  const rbfkit::Watch watch([](std::string_view, double) { throw std::domain_error("stop"); });
  BOOST_CHECK_THROW(nodes::fill(nodes::Domain::circle(1), {.spacing = 0.003}), std::domain_error);
}
