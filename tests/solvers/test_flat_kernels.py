"""Kernels too flat to iterate on, and points that make any kernel so, against the dense solver."""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from between import may_swing
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import RBFInterpolator

franke = rk.datasets.franke
SMOOTHED = {"kernel": "gaussian", "epsilon": 3, "smoothing": 1e-7}


def helix(t):
    return np.c_[np.cos(t), np.sin(t), t / 10]


def assert_meets(model, points, values):
    assert model.report.solver == "fmm"
    assert abs(model(points) - values).max() <= 1e-6 * np.ptp(values)


def assert_fewer_centres(model, points):
    assert len(model.centers) < len(points) / 2
    assert f"so {len(model.centers)} of them are centres" in model.report.reason
    assert_array_equal(model.centers.min(axis=0), points.min(axis=0))
    assert_array_equal(model.centers.max(axis=0), points.max(axis=0))


@pytest.fixture(scope="module")
def square():
    generator = np.random.default_rng(0)
    return generator.random((20_000, 2)), generator.random((500, 2))


@pytest.mark.parametrize(
    ("kernel", "epsilon"),
    [
        ("gaussian", 7),
        ("multiquadric", 4),
        ("inverse_quadratic", 3),
        ("matern72", 3),
        ("septic", 1),
    ],
)
def test_exact_values_are_met_by_fewer_centres(kernel, epsilon, square):
    points, queries = square
    model = rk.fit(points, franke(points), kernel, epsilon=epsilon)
    assert_meets(model, points, franke(points))
    assert_fewer_centres(model, points)
    assert_allclose(model(queries), franke(queries), atol=1e-5)


def test_searched_gaussian_is_as_good_as_on_a_few_of_the_points(rng):
    points, queries = rng.random((50_000, 2)), rng.random((2000, 2))
    model = rk.fit(points, franke(points), "gaussian")
    assert_allclose(model(queries), franke(queries), atol=1e-5)
    assert model.epsilon in [candidate.epsilon for candidate in model.report.candidates]


def test_gaussian_of_a_high_rank_is_met_on_all_the_points(rng):
    points = rng.random((5000, 2))
    model = rk.fit(points, franke(points), "gaussian", epsilon=22, solver="fmm")
    assert_meets(model, points, franke(points))
    dense = rk.fit(points, franke(points), "gaussian", epsilon=22, solver="dense")
    queries = 0.1 + 0.8 * rng.random((300, 2))
    assert_allclose(model(queries), dense(queries), atol=1e-5)


@pytest.mark.parametrize("kernel", ["thin_plate_spline", "cubic", "matern52", "wendland_c2"])
def test_points_on_a_helix(kernel, rng):
    t, between = 20 * rng.random(30_000), np.linspace(0.1, 19.9, 500)
    model = rk.fit(helix(t), np.sin(t / 2), kernel)
    assert_meets(model, helix(t), np.sin(t / 2))
    assert_allclose(model(helix(between)), np.sin(between / 2), atol=1e-5)


def test_each_column_is_met_to_its_own_range(square):
    points = square[0]
    values = np.c_[1e-6 * franke(points), 1e3 + np.sin(5 * points[:, 0]), np.full(len(points), 2)]
    model = rk.fit(points, values, "gaussian", epsilon=7)
    assert_fewer_centres(model, points)
    assert (abs(model(points) - values).max(axis=0) <= 1e-6 * np.ptp(values, axis=0)).all()


def test_fewer_centres_are_saved_refitted_and_the_same_on_any_threads(square, on_threads):
    points, queries = square
    model, other = on_threads((1, 3), lambda: rk.fit(points, franke(points), "gaussian", epsilon=7))
    assert_array_equal(other.weights, model.weights)
    copy = pickle.loads(pickle.dumps(model))
    assert_array_equal(copy(queries), model(queries))
    assert_meets(copy.refit(np.cos(points[:, 1])), points, np.cos(points[:, 1]))


def test_values_that_the_kernel_cannot_meet_draw_a_warning(square, rng):
    points, queries = square
    noisy = franke(points) + rng.normal(0, 0.01, len(points))
    with pytest.warns(rk.AccuracyWarning, match="misses its own data.*larger epsilon.*smoothing"):
        model = rk.fit(points, noisy, "gaussian", epsilon=7)
    assert model.report.residual == pytest.approx(abs(model(points) - noisy).max(), rel=0.05)
    assert_allclose(model(queries), franke(queries), atol=0.05)


@pytest.fixture(scope="module")
def data():
    generator = np.random.default_rng(1)
    points = generator.random((5000, 2))
    return points, franke(points) + generator.normal(0, 1e-3, 5000), generator.random((200, 2))


class TestWithSmoothing:
    def test_agrees_with_scipy(self, data):
        points, values, queries = data
        model = rk.fit(points, values, **SMOOTHED)
        assert_fewer_centres(model, points)
        peer = RBFInterpolator(points, values, **SMOOTHED)
        assert_allclose(model(points), peer(points), atol=2e-6)
        assert_allclose(model(queries), peer(queries), atol=1e-5)

    @pytest.mark.every_isa
    @pytest.mark.parametrize("smoothing", [1e-10, 1e-8, 1e-7])
    def test_slight_smoothing_agrees_with_more_digits(self, smoothing):
        points = rk.nodes.halton(1500, 2)
        values = np.sin(points @ [2, 1])
        options = {"kernel": "gaussian", "epsilon": 1.5, "smoothing": smoothing}
        model = rk.fit(points, values, solver="fmm", **options)
        exact = rk.fit(points, values, precision="double-double", **options)
        assert_allclose(model(points), exact(points).astype(float), atol=2e-6)

    def test_diagnostics_and_drift_agree_with_the_dense_solver(self, data, rng):
        points, values, _ = data
        drift = rng.normal(size=len(points))
        model, dense = (
            rk.fit(points, values + 2 * drift, drift=drift, solver=name, **SMOOTHED)
            for name in ("auto", "dense")
        )
        assert_fewer_centres(model, points)
        assert_allclose(model.drift_coefficients, dense.drift_coefficients, rtol=1e-6)
        assert_allclose(model.noise, dense.noise, rtol=1e-4)
        assert_allclose(model.loo_errors(), dense.loo_errors(), atol=1e-5)

    def test_many_points(self, rng):
        points, queries = rng.random((50_000, 2)), rng.random((500, 2))
        model = rk.fit(points, franke(points), "gaussian", epsilon=10, smoothing=1e-6)
        assert_allclose(model(queries), franke(queries), atol=1e-4)


class TestFarPoint:
    @pytest.mark.parametrize("kernel", ["thin_plate_spline", "cubic", "quintic"])
    def test_the_rest_are_met_and_it_is_named(self, kernel, square):
        points, queries = square
        values = franke(points)
        with pytest.warns(rk.AccuracyWarning, match=r"points\[20000\] lies far"):
            model = rk.fit(np.vstack([points, [1e6, 1e6]]), np.append(values, 0), kernel)
        assert model.report.merged == 0
        assert_meets(model, points, values)
        assert_allclose(model(queries), franke(queries), atol=2e-4)

    @pytest.mark.parametrize(
        ("kernel", "distance"), [("gaussian", 1e6), ("thin_plate_spline", 100)]
    )
    @may_swing
    def test_is_met_where_double_allows(self, kernel, distance, square):
        points, values = (
            np.vstack([square[0], [distance, distance]]),
            np.append(franke(square[0]), 0.5),
        )
        assert_meets(rk.fit(points, values, kernel, epsilon=7), points, values)
