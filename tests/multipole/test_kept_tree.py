"""Single queries and small batches of a large model, which go by the tree that it keeps."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rbfkit as rk
from every_solver import wave
from numpy.testing import assert_allclose, assert_array_equal
from plain_sums import assert_matches
from rbfkit.solvers import FMM

TOL = 1e-4


def singly(evaluate, queries):
    return np.array([evaluate(x) for x in queries])


def fresh(model):
    return pickle.loads(pickle.dumps(model))


@pytest.fixture(scope="module")
def spline():
    points = np.random.default_rng(0).random((12_000, 2))
    return rk.fit(points, wave(points), "thin_plate_spline", solver=FMM(tol=TOL))


@pytest.mark.every_isa
@pytest.mark.parametrize(
    ("kernel", "shape"),
    [("cubic", "square"), ("thin_plate_spline", "clusters"), ("linear", "cube")],
)
def test_single_queries_match_numpy(kernel, shape, rng):
    points = rng.random((25_000, 3) if shape == "cube" else (12_000, 2))
    if shape == "clusters":
        points[::2] = 0.3 + 0.05 * points[::2]
    values = np.c_[wave(points), 1e3 * np.cos(4 * points[:, 0])]
    model = rk.fit(points, values, kernel, solver=FMM(tol=TOL))
    x = np.vstack([rng.random((40, points.shape[1])), points[:40] + 1e-3])
    diagonal = np.sqrt(points.shape[1])
    errors = (
        0.2 * TOL * np.ptp(values, axis=0) * np.array([[1], [1 / diagonal], [100 / diagonal**2]])
    )
    for order, evaluate in enumerate([model, model.gradient, model.hessian]):
        found = singly(evaluate, x)
        assert_matches(model, x, found, order, errors[order])
        assert_allclose(evaluate(x), found, rtol=1e-12, atol=1e-9)
        direct = evaluate(np.tile(x, (4, 1)))[: len(x)]
        assert abs(found - direct).max() > 1e-6 * errors[order].max()


def test_result_depends_on_no_other_call_or_query(spline, rng):
    x = rng.random((12, 2))
    first = fresh(spline)(x)
    used = fresh(spline)
    used.hessian(x)
    used(rng.random((20_000, 2)))
    assert_array_equal(used(x), first)
    assert_array_equal(singly(spline, x), first)


def test_threads_that_start_together_agree(spline, rng):
    x, model = rng.random((8, 2)), fresh(spline)
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(model.gradient, x))
    assert_array_equal(found, fresh(spline).gradient(x))


def test_queries_outside_the_tree_go_by_the_direct_sum(spline):
    x = np.array([[0.5, 0.5], [-3, 0.2], [np.nan, 0], [400, 400]])
    direct = spline(np.tile(x, (100, 1)))[:4]
    assert_array_equal(spline(x)[1:], direct[1:])
    assert 0 < abs(spline(x)[0] - direct[0]) < 0.2 * TOL


def test_unbounded_hessian_at_a_centre_is_nan_with_a_warning(spline):
    with pytest.warns(rk.AccuracyWarning, match="is at a centre"):
        found = spline.hessian([[0.5, 0.5], spline.centers[9]])
    assert np.isfinite(found[0]).all()
    assert np.isnan(found[1]).all()


def test_python_kernel_may_query_the_model_whose_tree_it_is_making(rng):
    waiting = []

    def phi(r):
        if waiting:
            waiting.pop()(0.2)
        return -r

    points = rng.random((10_000, 1))
    kernel = rk.kernels.Custom(phi, min_degree=0)
    model = rk.fit(points, wave(points), kernel, epsilon=1, solver=FMM(tol=TOL))
    waiting.append(model)
    order = np.argsort(points[:, 0])
    expected = np.interp(0.6, points[order, 0], wave(points)[order])
    assert_allclose(model(0.6), expected, rtol=0, atol=TOL * np.ptp(wave(points)))
    assert not waiting


def test_single_queries_on_a_sphere(rng):
    points = 10 * rng.random((12_000, 2))
    values = np.sin(points).sum(axis=1)
    model = rk.fit(points, values, geometry="sphere", solver=FMM(tol=TOL))
    x = 10 * rng.random((60, 2))
    direct = model(np.tile(x, (5, 1)))[: len(x)]
    assert not np.array_equal(singly(model, x), direct)
    assert_allclose(singly(model, x), direct, rtol=0, atol=0.2 * TOL * np.ptp(values))
