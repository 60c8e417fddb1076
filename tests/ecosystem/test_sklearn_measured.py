"""The regressor on measured data: intervals, sigma, drift and outliers."""

import pickle

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from every_solver import disk_problem
from numpy.testing import assert_allclose, assert_array_equal
from paths import DATA
from rbfkit.sklearn import RBFRegressor
from scipy.interpolate import RBFInterpolator
from sklearn.base import clone
from sklearn.gaussian_process.kernels import Matern
from sklearn.model_selection import KFold, cross_val_predict, cross_validate


@pytest.fixture
def survey(rng):
    """Points, values, a covariate and relative errors."""
    points, height, sigma = rng.random((150, 2)), rng.random(150), rng.uniform(0.5, 2, 150)
    values = rk.datasets.franke(points) + 2 * height + 0.03 * sigma * rng.normal(size=150)
    return points, values, height, sigma


WEIGHTS = {
    "none": lambda rng, n: None,
    "equal": lambda rng, n: np.full(n, 9.0),
    "whole": lambda rng, n: rng.integers(0, 9, n),
    "large": lambda rng, n: rng.uniform(4, 30, n),
    "small": lambda rng, n: rng.uniform(0.1, 0.5, n),
}


@pytest.mark.parametrize("kind", WEIGHTS)
def test_intervals_with_noise_cover_new_measurements_of_weight_one(kind, rng):
    """The field is drawn from the kernel's own process. Half of its points are held out."""
    points, weights = rng.random((2000, 2)), WEIGHTS[kind](rng, 1000)
    covariance = Matern(3**0.5 / 4, nu=1.5)(points) + 1e-10 * np.eye(2000)
    field = np.linalg.cholesky(covariance) @ rng.normal(size=2000)
    spread = 0.1 if weights is None else 0.1 / np.sqrt(np.maximum(weights, 0.01))
    values = field[:1000] + spread * rng.normal(size=1000)
    regressor = RBFRegressor("matern32", smoothing="auto").fit(points[:1000], values, weights)
    mean, std = regressor.predict(points[1000:], return_std=True, noise=True)
    errors = field[1000:] + rng.normal(0, 0.1, 1000) - mean
    assert 0.92 < np.mean(abs(errors) < 1.96 * std) < 0.975


@pytest.mark.parametrize("robust", [False, True])
def test_a_weight_is_one_over_the_square_of_a_sigma(survey, rng, robust):
    points, values, height, sigma = survey
    weights = rng.uniform(3, 20, 150)
    values[np.argsort(weights)[:3]] += 5
    options = {"smoothing": 0.01, "drift": height, "robust": robust}
    regressor = RBFRegressor(**options).fit(points, values, weights, sigma=sigma)
    expected = rk.fit(points, values, sigma=sigma / np.sqrt(weights), **options)
    assert len(expected.report.outliers) >= 3 * robust
    mean, std = regressor.predict(points / 2, True, noise=True, sigma=sigma, drift=height)
    assert_allclose(mean, expected(points / 2, drift=height))
    assert_allclose(std, expected.std(points / 2, noise=True, sigma=sigma, drift=height))


@pytest.mark.parametrize("drift", [1, [1], [-2], np.array([1]), "height", ["height"]])
def test_columns_of_a_drift_are_covariates_in_every_fold(survey, drift):
    points, values, height, _ = survey
    frame = pd.DataFrame({"x": points[:, 0], "height": height, "y": points[:, 1]})
    found = cross_val_predict(RBFRegressor(drift=drift, smoothing=0.01), frame, values, cv=3)
    for rest, held in KFold(3).split(points):
        model = rk.fit(points[rest], values[rest], drift=height[rest], smoothing=0.01)
        assert_allclose(found[held], model(points[held], drift=height[held]))
    inner = RBFRegressor(drift=drift, smoothing=0.01).fit(frame, values).model_
    assert_allclose(inner(frame, drift=frame), inner(points, drift=height))


def test_arrays_as_parameters_reach_the_fit(survey):
    points, values, height, sigma = survey
    values[7] += 4
    options = {"drift": np.rint(1000 * height).astype(int), "sigma": sigma, "robust": True}
    regressor, model = clone(RBFRegressor(**options)), rk.fit(points, values, **options)
    found = regressor.fit(points, values).predict(points, True, drift=500)
    assert_array_equal(found, [model(points, drift=500), model.std(points, drift=500)])
    assert 7 in regressor.model_.report.outliers
    with pytest.raises(rk.InputError, match="Pass drift="):
        regressor.predict(points)


def test_sigma_given_to_fit_is_split_with_the_rows(survey):
    points, values, height, sigma = survey
    more = {"params": {"sigma": sigma}, "return_estimator": True, "cv": 2}
    first = cross_validate(RBFRegressor(drift=2), np.c_[points, height], values, **more)
    expected = rk.fit(points[75:], values[75:], drift=height[75:], sigma=sigma[75:])
    assert first["estimator"][0].model_.smoothing == expected.smoothing


@pytest.mark.parametrize("unit", [1, 0.013])
@pytest.mark.parametrize("steering", ["criterion", "groups", "groups of epsilon", "sigma"])
def test_options_follow_the_rows_that_weights_drop_and_repeat(survey, rng, unit, steering):
    points, values, height, sigma = survey
    counts, strips = rng.integers(0, 4, 150), (8 * points[:, 0]).astype(int)

    def options(rows, unit):
        bounds, groups = (1e-6 * unit, 10 * unit), strips[rows]
        return {"drift": height[rows], "sigma": sigma[rows]} | {
            "criterion": {"smoothing": rk.Search(bounds, criterion="loo")},
            "groups": {"smoothing": rk.Search(bounds, groups=groups)},
            "groups of epsilon": {"epsilon": rk.Search(groups=groups)},
            "sigma": {},
        }[steering]

    rows = np.repeat(np.arange(150), counts)
    expected = rk.fit(points[rows], values[rows], **options(rows, 1))
    regressor = RBFRegressor(**options(slice(None), unit)).fit(points, values, unit * counts)
    assert_allclose(regressor.predict(points, drift=height), expected(points, drift=height), 1e-6)


def test_a_heavy_weight_does_not_hide_an_outlier(rng):
    points, weights = rng.random((300, 2)), rng.integers(10, 30, 300)
    values = rk.datasets.franke(points) + 0.1 / np.sqrt(weights) * rng.normal(size=300)
    values[:5] += 3
    regressor = RBFRegressor(robust=True).fit(points, values, weights)
    mean, std = regressor.predict(points, return_std=True, noise=True)
    assert set(regressor.model_.report.outliers) >= set(range(5))
    assert np.std(mean - rk.datasets.franke(points)) < 0.02
    assert np.median(std) == pytest.approx(0.1, rel=0.3)


def test_bounds_are_for_a_weight_of_one_when_all_weights_are_equal(scattered):
    regressor = RBFRegressor(smoothing=rk.Search((0.02, 0.02))).fit(*scattered, 4)
    expected = RBFInterpolator(*scattered, smoothing=0.005)
    assert_allclose(regressor.predict(scattered[0]), expected(scattered[0]), atol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drift": "height"}, "Its columns have no names"),
        ({"drift": [3]}, "index from 0 to 2"),
        ({"drift": [0, 1, 2]}, "leave at least one"),
        ({"drift": [2, -1]}, "each once"),
        ({"drift": np.arange(200)}, "name their columns"),
        ({"sigma": np.ones(200)}, "pass it to fit"),
        ({"smoothing": rk.Search(groups=np.arange(200))}, "groups has 200 labels"),
    ],
)
@pytest.mark.parametrize("weights", [None, np.arange(150) % 3])
def test_bad_parameters(survey, options, message, weights):
    points, values, height, _ = survey
    with pytest.raises(rk.InputError, match=message):
        RBFRegressor(**options).fit(np.c_[points, height], values, weights)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"noise": True}, "return_std=True"),
        ({"return_std": True, "sigma": 2}, "noise=True"),
        ({"drift": 1}, "columns of X"),
    ],
)
def test_predict_ignores_no_argument(survey, arguments, message):
    features = np.c_[survey[0], survey[2]]
    with pytest.raises(rk.InputError, match=message):
        RBFRegressor(drift=2).fit(features, survey[1]).predict(features, **arguments)


def test_a_pickle_from_before_these_parameters_still_predicts():
    """Its model is format-5-dense.rbf."""
    points, values, queries = disk_problem(5, 12)
    regressor = pickle.loads((DATA / "regressor.pickle").read_bytes())
    mean, std = regressor.predict(queries, return_std=True, noise=True)
    assert_allclose(mean, RBFInterpolator(points, values)(queries), atol=1e-9)
    assert_allclose(std, rk.fit(points, values).std(queries), atol=1e-7)
    assert clone(regressor).get_params() == RBFRegressor().get_params()
    assert b"_Amplitude" not in pickle.dumps(regressor)
