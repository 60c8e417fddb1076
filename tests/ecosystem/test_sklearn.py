import pickle

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose, assert_array_equal
from rbfkit.sklearn import RBFRegressor
from scipy.interpolate import RBFInterpolator
from sklearn.ensemble import BaggingRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks


@pytest.mark.filterwarnings("ignore::rbfkit.DataWarning", "ignore::rbfkit.AccuracyWarning")
@parametrize_with_checks([RBFRegressor(), RBFRegressor("matern32", epsilon=0.3, smoothing=0.01)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_pipeline_is_scipys_fit_to_the_scaled_features(scattered):
    points, values = scattered
    frame = pd.DataFrame(points * [1, 1e4], columns=["a", "b"])
    pipeline = make_pipeline(StandardScaler(), RBFRegressor("cubic", smoothing=0.1))
    scaler = StandardScaler().fit(frame)
    expected = RBFInterpolator(scaler.transform(frame), values, kernel="cubic", smoothing=0.1)
    found = pickle.loads(pickle.dumps(pipeline.fit(frame, values))).predict(frame / 2)
    assert_allclose(found, expected(scaler.transform(frame / 2)), atol=1e-10)


def test_grid_search_finds_that_noise_needs_smoothing(rng):
    x = rng.random((200, 1))
    y = np.sin(6 * x[:, 0]) + rng.normal(0, 0.2, 200)
    grid = {"smoothing": [1e-7, 1e-2, 1e4], "kernel": ["cubic", rk.kernels.Polyharmonic(2.5)]}
    assert GridSearchCV(RBFRegressor(), grid).fit(x, y).best_params_["smoothing"] == 1e-2


def test_concrete_is_predicted_well(public_data):
    table = pd.read_csv(public_data / "concrete.csv").iloc[:, 1:]
    regressor = RBFRegressor(smoothing="auto", scale="range")
    folds = KFold(3, shuffle=True, random_state=0)
    scores = cross_val_score(regressor, table.iloc[:, :-1], table.iloc[:, -1], cv=folds)
    assert scores.mean() > 0.85


def test_std_is_that_of_a_gaussian_process_at_its_likeliest_amplitude(scattered):
    points, values = scattered
    targets = np.column_stack([values, -1000 * values])
    regressor = RBFRegressor("gaussian", epsilon=5, degree=-1, smoothing=1e-4).fit(points, targets)
    process = GaussianProcessRegressor(RBF(50**-0.5), alpha=1e-4, optimizer=None)
    guess, spread = process.fit(points, values).predict(points / 2, return_std=True)
    amplitudes = np.sqrt(values @ process.alpha_ / len(values)) * np.array([1, 1000])
    for noise in (False, True):
        mean, std = regressor.predict(points / 2, return_std=True, noise=noise)
        assert_allclose(mean, np.outer(guess, [1, -1000]), rtol=1e-7)
        assert_allclose(std, np.outer(np.sqrt(spread**2 + 1e-4 * noise), amplitudes), rtol=1e-6)


def test_std_vanishes_at_the_data_and_grows_away_from_it(scattered):
    regressor = RBFRegressor().fit(*scattered)
    _, std = regressor.predict([scattered[0][0], [0.5, 0.5], [2, 2]], return_std=True)
    assert std[0] < 1e-6 < std[1] < std[2] / 10


def test_weights_divide_the_smoothing(scattered, rng):
    points, values = scattered
    weights = rng.integers(0, 4, 60)
    found = RBFRegressor(smoothing=0.1).fit(points, values, weights).predict(points)
    repeated = RBFInterpolator(points.repeat(weights, 0), values.repeat(weights), smoothing=0.1)
    assert_allclose(found, repeated(points), atol=1e-10)


@pytest.fixture
def noisy(rng):
    points = rng.random((150, 2))
    return points, rk.datasets.franke(points) + rng.normal(0, 0.05, 150)


def test_bagging_fits_each_bootstrap_sample_with_its_repeats(noisy):
    points, values = noisy
    bag = BaggingRegressor(RBFRegressor(smoothing="auto"), 4, random_state=0).fit(points, values)
    for member, rows in zip(bag.estimators_, bag.estimators_samples_, strict=True):
        smoothing = member.model_.smoothing
        assert_allclose(smoothing, rk.fit(points[rows], values[rows], smoothing="auto").smoothing)
        expected = RBFInterpolator(points[rows], values[rows], smoothing=smoothing)
        assert_allclose(member.predict(points), expected(points), atol=1e-9)
    assert np.std(bag.predict(points) - rk.datasets.franke(points)) < 0.04


@pytest.mark.parametrize("factor", [0.013, 1e9])
@pytest.mark.parametrize("options", [{}, {"duplicates": "error"}, {"scale": "range"}])
def test_a_search_does_not_depend_on_the_unit_of_the_weights(noisy, rng, factor, options):
    points, values = noisy
    counts = rng.integers(0, 4, 150)
    regressor = RBFRegressor(smoothing="auto", **options)
    repeated = regressor.fit(points, values, counts).model_
    scaled = regressor.fit(points, values, factor * counts).model_
    assert_allclose(scaled.smoothing * counts[counts > 0], repeated.smoothing)
    assert_allclose(scaled(points), repeated(points), atol=1e-9)
    uneven = regressor.fit(points, values, factor * counts * rng.uniform(0.99, 1.01, 150)).model_
    assert_allclose(uneven(points), repeated(points), atol=0.01)  # a fifth of the noise


def test_bounds_on_the_smoothing_are_for_a_weight_of_one(noisy, rng):
    points, values = noisy
    weights = rng.random(150) + 0.1
    regressor = RBFRegressor(smoothing=rk.Search((0.02, 0.02))).fit(points, values, weights)
    expected = RBFInterpolator(points, values, smoothing=0.02 / weights)
    assert_allclose(regressor.predict(points), expected(points), atol=1e-9)


def test_whole_weights_give_weighted_least_squares(noisy, rng):
    points, values = noisy
    weights, centers = rng.integers(0, 4, 150), points[:12]
    regressor = RBFRegressor("gaussian", epsilon=3, degree=-1, centers=centers)
    basis = np.exp(-9 * ((points[:, np.newaxis] - centers) ** 2).sum(axis=2))
    best = np.linalg.lstsq(basis * np.sqrt(weights)[:, np.newaxis], values * np.sqrt(weights))[0]
    assert_allclose(regressor.fit(points, values, weights).predict(points), basis @ best, atol=1e-9)
    with pytest.raises(rk.InputError, match="act through the smoothing"):
        regressor.fit(points, values, weights / 7)
    regressor.set_params(smoothing="auto").fit(points, values, weights / 7)


def test_options_reach_the_fit(scattered):
    options = {"geometry": rk.Periodic(2), "scale": "range", "solver": rk.solvers.Local(30)}
    regressor = rk.sklearn.RBFRegressor(**options).fit(*scattered)
    assert_array_equal(regressor.predict([[0.5, 2.5]]), rk.fit(*scattered, **options)([[0.5, 2.5]]))


def test_weights_count_at_repeated_rows_without_smoothing():
    regressor = RBFRegressor().fit([[0], [0], [1], [2]], [0, 1, 0, 0], [1, 99, 1, 1])
    assert_allclose(regressor.predict([[0], [1]]), [0.99, 0], atol=1e-12)
