"""Large evaluations, against the direct sum. tests/cpp/multipole.cpp sweeps the sum itself."""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from every_solver import wave
from numpy.testing import assert_allclose, assert_array_equal
from rbfkit.solvers import FMM

SOME = slice(0, 600)  # So few queries go by the direct sum.


def assert_fast_and_close(evaluate, queries, error):
    gaps = abs(evaluate(queries)[SOME] - evaluate(queries[SOME]))
    assert 0 < gaps.max() <= error


@pytest.fixture(scope="module")
def dense():
    points = np.random.default_rng(0).random((3000, 2))
    return rk.fit(points, wave(points), scale=[1, 2])


@pytest.fixture
def queries(rng):
    return rng.random((40_000, 2))


@pytest.mark.parametrize("tol", [1e-3, 1e-5, 1e-7, 1e-9])
def test_model_is_evaluated_within_its_tol(tol, queries):
    points = rk.nodes.halton(6000, 2)
    values = wave(points)
    model = rk.fit(points, values, solver=FMM(tol=tol))
    assert_fast_and_close(model, queries, 0.2 * tol * np.ptp(values))
    assert_fast_and_close(model.gradient, queries, 0.2 * tol * np.ptp(values))


@pytest.mark.every_isa
def test_three_dimensions(rng):
    points = rng.random((6000, 3))
    model = rk.fit(points, wave(points), "linear", solver=FMM(tol=1e-4))
    queries = rng.random((40_000, 3))
    assert_fast_and_close(model, queries, 2e-5 * np.ptp(wave(points)))
    assert_fast_and_close(model.gradient, queries, 2e-5 * np.ptp(wave(points)))


@pytest.mark.every_isa
def test_dense_model_keeps_its_digits(dense, queries, rng):
    assert_fast_and_close(dense, queries, 1e-11)
    assert_fast_and_close(dense.gradient, queries, 1e-9)
    factors = rng.random(len(queries))
    op = factors * rk.D(0, 1) + 2 * rk.Identity()
    expected = factors[SOME] * dense.gradient(queries[SOME])[:, 1] + 2 * dense(queries[SOME])
    assert_allclose(dense(queries, op)[SOME], expected, rtol=0, atol=1e-9)


@pytest.mark.every_isa
@pytest.mark.parametrize("kernel", ["gaussian", "inverse_multiquadric"])
def test_gradient_of_a_nearly_singular_fit_goes_by_larger_leaves(kernel, rng):
    points = rng.random((5000, 2))
    model = rk.fit(points, np.sin(3 * points.sum(axis=1)), kernel, epsilon=12, smoothing=1e-8)
    rounding = 32 * np.finfo(float).eps * np.linalg.norm(model.weights)
    promised = (1e-10 * 2 + 100 * rounding) / np.sqrt(2)  # For a range of 2, on the unit square.
    assert_fast_and_close(model.gradient, rng.random((100_000, 2)), min(promised, 1e-9))


def test_third_derivatives_go_by_the_direct_sum(dense, queries):
    third = rk.D(2, 1)
    assert_array_equal(dense(queries[:8000], third)[SOME], dense(queries[SOME], third))


def test_distant_and_missing_queries(dense, queries):
    queries[:200] = 20 * queries[:200] - 10
    queries[200:203] = [[3000, 0], [np.nan, 0], [-1e4, 1e4]]
    got, expected = dense(queries)[SOME], dense(queries[SOME])
    assert_array_equal(got[200:203], expected[200:203])
    assert_allclose(got, expected, rtol=0, atol=1e-10)
    assert not np.array_equal(got[:200], expected[:200])


def test_queries_that_all_coincide(dense):
    assert_allclose(dense(np.full((40_000, 2), 0.3)), dense([0.3, 0.3]), rtol=0, atol=1e-11)


def test_weights_that_cancel_heavily(queries, rng):
    points = rng.random((2000, 2))
    model = rk.fit(points, wave(points), "gaussian", epsilon=3, smoothing=1e-11)
    rounding = np.finfo(float).eps * abs(model.weights).sum()
    assert rounding > 1e-11
    assert_allclose(model(queries)[SOME], model(queries[SOME]), rtol=0, atol=rounding)


def test_each_column_keeps_its_own_accuracy(dense, queries):
    points = dense.centers
    model = dense.refit(np.column_stack([1e8 * wave(points), 1e-8 * points[:, 0] ** 3]))
    assert_fast_and_close(lambda x: model(x) / [1e8, 1e-8], queries, 1e-11)


def test_saved_model_gives_identical_values(queries, tmp_path):
    points = rk.nodes.halton(8000, 2)
    model = rk.fit(points, wave(points))
    model.save(tmp_path / "large.rbf")
    assert_array_equal(rk.load(tmp_path / "large.rbf")(queries), model(queries))
    assert_array_equal(pickle.loads(pickle.dumps(model))(queries), model(queries))


@pytest.mark.parametrize(
    "phi",
    [
        lambda r: np.maximum(1 - 3 * r, 0) ** 2,
        lambda r: np.where(r < 1.5, np.exp(-r), np.nan),
    ],
    ids=["kinked", "undefined far off"],
)
def test_kernel_that_no_series_follows_goes_by_the_direct_sum(phi, queries):
    points = rk.nodes.halton(1500, 2)
    model = rk.fit(points, wave(points), rk.kernels.Custom(phi), epsilon=1)
    assert_array_equal(model(queries[:14_000])[SOME], model(queries[SOME]))


def test_long_direct_sum_survives_a_pair_of_huge_weights(rng):
    points = rng.random((20_000, 2))
    points[-1] = points[0] + 1e-9
    values = wave(points)
    values[-1] += 1
    model = rk.fit(points, values, "linear")
    x = rng.random((50, 2))
    wide = np.longdouble
    gaps = x[:, np.newaxis].astype(wide) - model.centers
    exact = -np.sqrt((gaps**2).sum(axis=2)) @ model.weights.astype(wide)
    rounding = np.finfo(float).eps * abs(model.weights).max()
    assert np.ptp(model(x) - exact) < 12 * rounding
