"""The standard deviation, the noise, the likelihood and draws, against a dense twin."""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from every_solver import SOLVERS, disk_problem, options_for
from kriging_twin import Twin
from numpy.testing import assert_allclose, assert_array_equal
from paths import DATA
from rbfkit.datasets import franke

QUERIES = rk.nodes.halton(12, 2, start=500) * 1.4 - 0.2


@pytest.fixture
def noisy(rng):
    points = rng.random((90, 2))
    return points, 40 * franke(points) + 1000 + rng.normal(size=90)


def assert_agrees(model, twin, x, smoothing, rtol=1e-7):
    assert_allclose(model.std(x), twin.std(x), rtol=rtol)
    noise = twin.sigma * np.sqrt(smoothing)
    assert float(model.noise) == pytest.approx(noise, rel=rtol)
    assert_allclose(model.std(x, noise=True), np.hypot(twin.std(x), noise), rtol=rtol)
    assert model.log_likelihood == pytest.approx(twin.log_likelihood(), rel=rtol)


@pytest.mark.parametrize(
    ("kernel", "epsilon", "degree"),
    [
        ("linear", 1, None),
        ("thin_plate_spline", 1, None),
        ("cubic", 2, 2),
        ("matern32", 6, None),
        ("gaussian", 9, -1),
        ("wendland_c2", 2, 1),
    ],
)
@pytest.mark.parametrize("smoothing", [0, 0.02])
@pytest.mark.filterwarnings("ignore:Between its points")
def test_each_kernel(noisy, kernel, epsilon, degree, smoothing, precision):
    options = {"epsilon": epsilon, "degree": degree, "smoothing": smoothing}
    model = rk.fit(*noisy, kernel, precision=precision, **options)
    assert not model.approximate
    assert_agrees(model, Twin(*noisy, kernel, **options), QUERIES, smoothing, 1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_before_and_after_saving(solver, rng):
    points, values, x = disk_problem(8, 30)
    values = values + 0.05 * rng.normal(size=len(values))
    options = options_for(solver) | {"smoothing": 0.01}
    model = rk.fit(points, values, **options)
    del options["solver"]
    twin = Twin(points, values, **options)
    copy = pickle.loads(pickle.dumps(model))
    assert_agrees(copy, twin, x, 0.01, 1e-4)
    assert_array_equal(copy.std(x), model.std(x))
    assert_allclose(copy.loo_errors(), twin.loo_errors(), atol=1e-5)
    assert_array_equal(copy.sample(x, 2), model.sample(x, 2))


@pytest.mark.parametrize("solver", ["dense", "fmm", "local"])
def test_sphere(solver, rng):
    def embedded(x):
        lon, lat = np.radians(x).T
        return np.degrees([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T

    points, x = np.split(rng.random((160, 2)) * [360, 160] - [0, 80], [150])
    values = embedded(points)[:, 0] + rng.normal(size=150)
    options = {"kernel": "linear", "smoothing": 3}
    model = rk.fit(points, values, geometry="sphere", solver=solver, **options)
    twin = Twin(embedded(points), values, **options)
    assert_allclose(model.std(x), twin.std(embedded(x)), rtol=1e-4)
    assert model.log_likelihood == pytest.approx(twin.log_likelihood(), rel=1e-4)


def test_repeats_count_as_measurements(noisy, rng):
    points = np.repeat(noisy[0][:30], rng.integers(1, 5, 30), axis=0)
    values = franke(points) + 0.1 * rng.normal(size=len(points))
    sigma = rng.uniform(0.5, 2, len(points))
    model = rk.fit(points, values, smoothing=0.1, sigma=sigma)
    twin = Twin(points, values, "thin_plate_spline", smoothing=0.1 * sigma**2)
    assert_agrees(pickle.loads(pickle.dumps(model)), twin, QUERIES, 0.1)


def test_copies_of_rows_are_no_evidence_of_a_small_noise(noisy):
    points, values = (np.concatenate([part] * 4) for part in noisy)
    expected = rk.fit(*noisy, smoothing=0.01).std(QUERIES)
    assert_allclose(rk.fit(points, values, smoothing=0.04).std(QUERIES), expected)


def test_one_huge_smoothing_leaves_the_likelihood_exact(noisy):
    smoothing = np.r_[1e7, np.full(89, 0.01)]
    twin = Twin(*noisy, "thin_plate_spline", smoothing=smoothing)
    assert_agrees(rk.fit(*noisy, smoothing=smoothing), twin, QUERIES, 0.01, 1e-6)


def test_columns_have_their_own_sizes(noisy):
    points, values = noisy
    one = rk.fit(points, values, smoothing=0.01)
    both = rk.fit(points, np.c_[values, -1e200 * values], smoothing=0.01)
    assert_allclose(both.std(QUERIES), one.std(QUERIES)[:, None] * [1, 1e200])
    assert_allclose(both.noise, one.noise * np.array([1, 1e200]))
    assert both.log_likelihood == pytest.approx(2 * one.log_likelihood - 87 * np.log(1e200))
    assert both.sample(QUERIES.reshape(3, 4, 2), 5).shape == (5, 3, 4, 2)
    turned = rk.fit(points, values * (3 + 4j), smoothing=0.01)
    assert_allclose(turned.std(QUERIES), 5 * one.std(QUERIES))
    assert turned.sample(QUERIES, 2).dtype == complex


def test_quad_keeps_its_digits():
    points = np.array([0, 1, 3], rk.quad)
    model = rk.fit(points, np.array([0, 2, 1], rk.quad), "linear")
    # A Brownian bridge: sigma^2 = (4 / 2 + 1 / 4) / 2, and P^2 = 2 (1/2) (1/2).
    with pytest.warns(rk.AccuracyWarning, match="only 2 points"):
        assert abs(model.std(np.array([0.5], rk.quad))[0] ** 2 - 9 / 16) < 1e-30


def test_hermite_data():
    """Given its value and slope at 0, a field of Gaussian covariance is known in closed form."""
    far = np.arange(1, 7)[:, None] * 30.0
    conditions = [rk.Condition([[0.0], *far], np.ones(7)), rk.Condition([[0.0]], [2.0], rk.D(1))]
    with pytest.warns(rk.AccuracyWarning, match="narrower"):
        model = rk.collocate(conditions, "gaussian", epsilon=1, degree=-1)
    square = (7 + 2**2 / 2) / 8
    assert model.std(0.5) ** 2 == pytest.approx(square * (1 - 1.5 * np.exp(-0.5)))
    assert model.log_likelihood == pytest.approx(
        -4 * np.log(2 * np.pi * np.e * square) - np.log(2) / 2
    )
    assert model.sample([0.5], 4000).std() == pytest.approx(model.std(0.5), rel=0.05)


@pytest.mark.parametrize(
    "name", ["4-dense-double", "4-fmm-double", "4-local-double", "4-centro-quad"]
)
def test_files_from_before_there_were_error_bars(name):
    points, values, x = disk_problem(5, 12)
    model = rk.load(DATA / f"format-{name}.rbf")
    assert_agrees(
        model, Twin(points, values, "thin_plate_spline"), x[1:], 0, 1e-4
    )  # x[0] is a centre


class TestDraws:
    @pytest.mark.parametrize("exact", [None, False])
    def test_have_the_mean_and_the_covariance_of_the_twin(self, noisy, exact):
        x = np.vstack([QUERIES, QUERIES + 0.03])
        twin = Twin(*noisy, "thin_plate_spline", smoothing=0.01)
        draws = rk.fit(*noisy, smoothing=0.01).sample(x, 6000, exact=exact)
        whitened = np.linalg.solve(np.linalg.cholesky(twin.covariance(x)), (draws - twin.mean(x)).T)
        assert_allclose(whitened.mean(axis=1), 0, atol=0.06)
        assert_allclose(np.cov(whitened), np.eye(len(x)), atol=0.08)

    def test_follow_the_seed(self, noisy):
        model = rk.fit(*noisy, smoothing=0.01)
        assert_allclose(model.sample(QUERIES, 5, seed=3)[:2], model.sample(QUERIES, 2, seed=3))
        assert (model.sample(QUERIES, 2, seed=3) != model.sample(QUERIES, 2)).all()

    def test_pass_through_exact_data(self, scattered):
        points, values = scattered
        draws = rk.fit(points, values).sample(np.vstack([points, points[:2], [np.nan, 0]]), 3)
        assert_allclose(draws[:, :60], np.tile(values, (3, 1)), atol=1e-6)
        assert np.isnan(draws[:, -1]).all()

    def test_fill_a_grid_that_is_too_large_to_factorise(self, noisy):
        model = rk.fit(*noisy, "matern32", epsilon=8, smoothing=0.01)
        grid = rk.nodes.grid((90, 90)) / 2 + 0.5
        ratios = model.sample(grid, 400).std(axis=0) / model.std(grid)
        assert ratios.mean() == pytest.approx(1, abs=0.03)
        assert_allclose(ratios, 1, atol=0.2)


class TestBadInput:
    def test_constant_values_are_known_everywhere(self, scattered):
        model = rk.fit(scattered[0], np.full(60, 3.0), "auto", smoothing="auto")
        assert (model.std(QUERIES, noise=True) == 0).all()
        assert (model.sample(QUERIES, 2) == 3).all()
        assert (model.noise, model.log_likelihood) == (0, np.inf)

    def test_too_few_points(self, scattered):
        points, values = scattered
        with pytest.raises(rk.InputError, match=r"too few are left.*Add points"):
            rk.fit(points[:3], values[:3]).std(QUERIES)
        with pytest.warns(rk.AccuracyWarning, match="from only 2 points"):
            rk.fit(points[:3], values[:3], "linear").std(QUERIES)

    def test_least_squares_has_no_error_bars(self, scattered):
        with pytest.raises(rk.InputError, match="no power function"):
            rk.fit(*scattered, centers=scattered[0][:9]).std(QUERIES)

    def test_a_missing_query_gives_nan(self, noisy):
        for exact in (None, False):
            found = rk.fit(*noisy, smoothing=1).std([[0, np.nan], [0, 0]], noise=True, exact=exact)
            assert np.isnan(found).tolist() == [True, False]

    def test_noise_of_a_sigma_unlike_those_of_the_data(self, noisy):
        model = rk.fit(*noisy, sigma=np.full(90, 5.0))
        with pytest.warns(rk.AccuracyWarning, match="run from 5 to 5. Pass sigma="):
            model.std(QUERIES, noise=True)
        expected = np.hypot(model.std(QUERIES), 5 * model.noise)
        assert_allclose(model.std(QUERIES, noise=True, sigma=5), expected)
        with pytest.raises(rk.InputError, match=r"sigma\[0\] is 0"):
            model.std(QUERIES, noise=True, sigma=0)


@pytest.mark.parametrize("name", ["noise", "log_likelihood"])
def test_the_noise_and_the_likelihood_warn_of_few_points(name):
    model = rk.fit([0, 1, 2, 3], [0, 1, 0, 2], smoothing=1)
    with pytest.warns(rk.AccuracyWarning, match="from only 2 points"):
        getattr(model, name)
