// Gradients, constraints and chosen centres.
#include <rbfkit/collocation.hpp>

#include "common.hpp"

BOOST_AUTO_TEST_SUITE(promises)

static_assert(starts_with<rk::Constraint, rk::Condition, rk::Inequality>());

BOOST_AUTO_TEST_CASE(constraints_keep_their_fields) {
  const rk::FitOptions o;
  BOOST_CHECK(o.gradients.size() == 0 && o.constraints.empty() && !o.center_count && !o.reduce);
  BOOST_CHECK(rk::Report{}.rounds == 0 && rk::Report{}.active == 0);
  BOOST_CHECK(rk::Reduce{0.5}.tol == 0.5 && rk::Reduce{.tol = 0.5}.tol == 0.5);
  const rk::Inequality plain{{1, 2}};
  BOOST_CHECK(plain.lower.size() == 0 && plain.upper.size() == 0 && plain.op.order() == 0);
  for (const auto& one :
       {rk::Inequality{{1, 2}, 3, 4, rk::laplacian()},
        rk::Inequality{.points = {1, 2}, .lower = 3, .upper = 4, .op = rk::laplacian()}}) {
    BOOST_CHECK(holds(one.points, {1, 2}) && holds(one.lower, {3}) && holds(one.upper, {4}));
    BOOST_CHECK(one.op.order() == 2);
  }
}

BOOST_AUTO_TEST_CASE(values_and_slopes_at_two_points_give_hermites_cubic) {
  const auto model = rk::fit(column({0, 1}), column({0, 1}), {.gradients = {0, 0}});
  BOOST_TEST(model.kernel().name() == "cubic");
  BOOST_TEST(near(model(column({0.25, 0.5})), column({0.15625, 0.5})));
  BOOST_TEST(near(model.refit(column({0, 0}), column({1, 0}))(column({0.5})), column({0.125})));
  BOOST_CHECK_THROW(rk::fit(column({0, 1}), column({0, 1}),
                            {.kernel = rk::kernel("thin_plate_spline"), .gradients = {0, 0}}),
                    rk::InputError);
}

BOOST_AUTO_TEST_CASE(a_beam_that_must_clear_a_point_is_two_cubics) {
  const rk::FitOptions options{
      .kernel = rk::kernel("cubic"),
      .constraints = {rk::Inequality{.points = {-0.5, 0, 0.5}, .lower = {0, 1, 0}}}};
  for (const auto& model : {rk::fit(column({-1, 1}), column({0, 0}), options),
                            rk::collocate({{{-1, 1}, 0}}, options)}) {
    BOOST_TEST(near(model(column({0, 0.5})), column({1, 0.6875})));
    BOOST_TEST((model.report().active == 1 && model.report().rounds == 2));
  }
}

BOOST_AUTO_TEST_CASE(centers_are_chosen_by_a_count_or_a_tolerance) {
  const MatrixXd points = rk::nodes::halton(500, 2);
  const MatrixXd values = quadratic(points);
  const auto counted = rk::fit(points, values, {.degree = 2, .center_count = 20});
  BOOST_TEST((counted.centers().rows() == 20 && near(counted(points), values)));
  const auto reduced = rk::fit(points, values, {.reduce = rk::Reduce{1e-3}});
  BOOST_TEST((reduced.centers().rows() < 150 && near(reduced(points), values, 4e-3)));
  BOOST_CHECK_THROW(rk::fit(points, values, {.center_count = 20, .reduce = rk::Reduce{1e-3}}),
                    rk::InputError);
  BOOST_CHECK_THROW(rk::differentiation_matrix(points, {}, points, {.reduce = rk::Reduce{1e-3}}),
                    rk::InputError);
}

BOOST_AUTO_TEST_CASE(noise_warns_of_few_points) {
  rk::Warnings warnings;
  const auto model = rk::fit(column({0, 1, 2, 3}), column({0, 1, 0, 2}), {.smoothing = 1});
  BOOST_TEST((model.noise(&warnings)(0) > 0 && warnings.size() == 1));
}

BOOST_AUTO_TEST_SUITE_END()
