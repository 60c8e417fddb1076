"""The iteration on derivative data, in many dimensions and with compact kernels."""

import numpy as np
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose
from scipy.interpolate import RBFInterpolator


def wave(points):
    return np.sin(2 * points.sum(axis=1))


def hermite(points, slopes_at):
    slope = 2 * np.cos(2 * slopes_at.sum(axis=1))
    orders = np.eye(points.shape[1], dtype=int)
    slopes = [rk.Condition(slopes_at, slope, rk.D(*order)) for order in orders]
    return [*slopes, rk.Condition(points, wave(points))]


def assert_twins(work, queries, atol):
    fast, dense = work("fmm"), work("dense")
    assert fast.report.solver == "fmm"
    assert_allclose(fast(queries), dense(queries), atol=atol)
    return fast, dense


@pytest.mark.parametrize(
    ("dimension", "kernel", "options"),
    [
        (1, "cubic", {}),
        (2, "cubic", {}),
        (2, "quintic", {"scale": [2, 1]}),
        (2, "matern52", {"epsilon": 8, "smoothing": 1e-4}),
        (2, "gaussian", {"epsilon": 3}),
        (3, "cubic", {}),
        (4, "matern52", {"epsilon": 2}),
    ],
)
@pytest.mark.parametrize("apart", [False, True])
def test_hermite_data(dimension, kernel, options, apart, rng):
    points = rk.nodes.halton(2400 // (dimension + 1), dimension)
    conditions = hermite(points, rng.random(points.shape) if apart else points)
    queries = 0.1 + 0.8 * rng.random((100, dimension))
    fast, dense = assert_twins(
        lambda solver: rk.collocate(conditions, kernel, solver=solver, **options), queries, 2e-5
    )
    assert_allclose(fast.gradient(queries), dense.gradient(queries), atol=1e-3)


def test_many_hermite_data_and_their_search_take_the_iteration(rng):
    points, queries = rng.random((8000, 2)), rng.random((300, 2))
    for kernel in ("cubic", "multiquadric"):
        model = rk.collocate(hermite(points, points), kernel)
        assert model.report.solver == "fmm"
        assert_allclose(model(queries), wave(queries), atol=2e-5)


def test_plain_values_through_collocate_take_the_solver_of_fit(rng):
    points = rng.random((9000, 2))
    model = rk.collocate([rk.Condition(points, wave(points))], "cubic")
    assert model.report.solver == "fmm"
    assert_allclose(model.weights, rk.fit(points, wave(points), "cubic").weights)


@pytest.mark.parametrize(
    ("dimension", "kernel", "options"),
    [
        (4, "thin_plate_spline", {}),
        (8, "gaussian", {"epsilon": 0.7, "smoothing": 1e-4}),
        (30, "linear", {"smoothing": 0.1}),
    ],
)
def test_many_dimensions_agree_with_scipy(dimension, kernel, options, rng):
    points, queries = rng.random((2500, dimension)), rng.random((100, dimension))
    values = np.sin(points.sum(axis=1) / np.sqrt(dimension))
    model = rk.fit(points, values, kernel, solver="fmm", **options)
    assert model.report.iterations < 40
    peer = RBFInterpolator(points, values, kernel=kernel, **options)
    assert_allclose(model(queries), peer(queries), atol=1e-5)


@pytest.mark.parametrize("geometry", [rk.Periodic([1, 1]), "sphere"])
def test_torus_and_sphere_with_time(geometry, rng):
    low, high = ([-180, -80, 0], [180, 80, 90]) if geometry == "sphere" else ([0, 0], [1, 1])
    points, queries = (rng.uniform(low, high, (size, len(low))) for size in (3000, 100))
    values = np.sin(2 * np.pi * points / np.subtract(high, low)).sum(axis=1)
    assert_twins(
        lambda solver: rk.fit(points, values, "linear", geometry=geometry, solver=solver),
        queries,
        2e-5,
    )


@pytest.mark.parametrize("epsilon", [0.5, 2])
def test_wide_compact_kernel(epsilon, rng):
    points = rng.random((4000, 2))
    assert_twins(
        lambda solver: rk.fit(points, wave(points), "wendland_c2", epsilon=epsilon, solver=solver),
        rng.random((100, 2)),
        1e-5,
    )
