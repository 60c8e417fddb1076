// Error bars, the options for measured data, and cross-validation.
#include <rbfkit/validation.hpp>

#include "common.hpp"

BOOST_AUTO_TEST_SUITE(promises)

static_assert(in_order(rk::Criterion::Loo, rk::Criterion::Likelihood, rk::Criterion::Gaps));

BOOST_AUTO_TEST_CASE(options_for_measured_data_have_their_defaults) {
  const rk::FitOptions fit;
  BOOST_TEST(
      (fit.sigma.size() == 0 && fit.drift.size() == 0 && !fit.robust && !fit.search.anisotropy));
  BOOST_TEST((!rk::Search{}.criterion && rk::Search{}.groups.empty()));
  const rk::QueryOptions query;
  BOOST_TEST((query.drift.size() == 0 && !query.noise && query.sigma.size() == 0 && !query.exact));
  BOOST_TEST((rk::ValidationOptions{}.groups.empty() && rk::ValidationOptions{}.folds == 10));
  const rk::Anisotropy found = rk::Anisotropy::of(rk::Anisotropy{{3, 2, 1}, 10, 20, 30}.matrix());
  BOOST_TEST((near(found.ratios[0], 3) && near(found.azimuth, 10)));
  BOOST_TEST((near(found.dip, 20) && near(found.pitch, 30)));
}

BOOST_AUTO_TEST_CASE(model_has_error_bars_and_a_drift) {
  const MatrixXd points = rk::nodes::halton(30, 2);
  const MatrixXd drift = points.col(0).array().exp();
  const MatrixXd values = quadratic(points) + drift;
  const rk::FitOptions options{.degree = 2, .drift = drift};
  const rk::Model<> model = rk::fit(points, values, options);
  const rk::QueryOptions query{drift, false, {}, true};
  BOOST_TEST(near(model.drift_coefficients(), column({1})));
  BOOST_TEST(near(model.predict(points, query), values));
  BOOST_TEST(near(model.std(points, query), 0 * values));
  BOOST_TEST(near(model.sample(points, 1, 0, query), values.transpose()));
  BOOST_TEST((model.noise()(0) == 0 && model.log_likelihood() > 0 && !model.approximate()));
  BOOST_TEST((model.report().outliers.empty() && model.report().criterion.empty()));

  const rk::Validation<> result = rk::cross_validate(points, values, options, {{}, 3});
  BOOST_TEST((near(result.errors, 0 * values) && near(result.std, 0 * values, 1e-6)));
  BOOST_TEST((near(result.rms(0), 0) && result.coverage.size() == 1));
  BOOST_TEST((result.folds.size() == 30 && result.warnings.empty()));
}

BOOST_AUTO_TEST_SUITE_END()
