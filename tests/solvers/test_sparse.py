"""The solver and the sums for kernels of compact support."""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.every_isa
@pytest.mark.parametrize(
    ("dimension", "kernel", "degree"),
    [
        (1, "wendland_c0", 1),
        (2, "wendland_c2", -1),
        (2, "wu_c4", 2),
        (4, rk.kernels.Wendland(5, 1), 0),
    ],
)
def test_sparse_fit_matches_the_dense_one(dimension, kernel, degree, rng):
    points, queries = rk.nodes.halton(900, dimension), rng.random((50, dimension))
    values = np.exp(3j * points.sum(axis=1))
    options = {"epsilon": 8 / dimension, "degree": degree, "smoothing": 1e-6 * rng.random(900)}
    sparse = rk.fit(points, values, kernel, solver=rk.solvers.Sparse(1e-12), **options)
    dense = rk.fit(points, values, kernel, solver="dense", **options)
    assert (sparse.report.solver, sparse.report.iterations < 60) == ("sparse", True)
    assert_allclose(sparse(queries), dense(queries), atol=1e-9)
    assert_allclose(sparse.cardinal(queries[:2]), dense.cardinal(queries[:2]), atol=1e-5)


@pytest.mark.parametrize("layout", ["scattered", "grid", "lines", "clusters"])
def test_large_fit_is_sparse_by_itself_and_meets_its_data(layout, rng):
    points = rng.random((8100, 2))
    if layout == "grid":
        points = rk.nodes.grid((90, 90), bounds=(0, 1))[1:] ** [1, 1.01]
    elif layout == "lines":
        points = np.column_stack([np.arange(8100) / 8100, rng.integers(0, 30, 8100) / 30])
    elif layout == "clusters":
        points = rng.random((81, 2)).repeat(100, axis=0) + points / 100
    values = rk.datasets.franke(points)
    model = rk.fit(points + 5e5, values, "wendland_c2", epsilon=12)
    assert model.report.solver == "sparse"
    assert_allclose(model(points + 5e5), values, atol=1e-9)


def test_fit_that_is_sparse_by_itself_still_has_leave_one_out_errors(rng):
    points = rng.random((4100, 2))
    values = rk.datasets.franke(points)
    model = rk.fit(points, values, "wendland_c2", epsilon=12)
    without = rk.fit(points[1:], values[1:], "wendland_c2", epsilon=12)
    assert model.report.solver == "sparse"
    assert model.loo_errors(exact=True)[0] == pytest.approx(
        values[0] - without(points[0]), abs=1e-8
    )


def test_dense_solver_steps_in_where_the_chosen_iteration_fails():
    rng = np.random.default_rng(0)
    points = rng.random((4100, 2))
    points[:300] = points[300] + 1e-4 * rng.random((300, 2))
    values = np.sin(5 * points[:, 0])
    model = rk.fit(points, values, "wendland_c6", epsilon=7)
    assert model.report.solver == "dense"
    with pytest.warns(rk.AccuracyWarning, match="regularised fit"):
        assert model.cardinal([0.5, 0.5]) @ values == pytest.approx(np.sin(2.5), abs=1e-4)


def test_sums_within_reach_match_the_ordinary_ones(rng):
    """Fewer than 200 queries go by the ordinary sum."""
    points, queries = rng.random((5000, 2)), 1.4 * rng.random((600, 2)) - 0.2
    model = rk.fit(points, np.sin(9 * points), "wendland_c2", epsilon=15, degree=1)
    parts = np.split(queries, 6)
    for method in (model, model.gradient, model.hessian):
        assert_allclose(method(queries), np.vstack([method(part) for part in parts]), atol=1e-7)
    ordinary = np.vstack([model(part, rk.Directional(part)) for part in parts])
    assert_allclose(model(queries, rk.Directional(queries)), ordinary, atol=1e-9)
    assert_array_equal(pickle.loads(pickle.dumps(model))(queries), model(queries))


@pytest.mark.parametrize("count", [1, 2, 9])
def test_a_few_points_and_constant_values_are_fitted(count):
    model = rk.fit(np.arange(count), np.full(count, 7), "wendland_c2", epsilon=0.2, solver="sparse")
    assert model(0.5) == pytest.approx(7)


def test_what_cannot_work_is_refused_with_the_alternative(rng, scattered):
    with pytest.raises(rk.InputError, match=r'compact support.*"fmm"'):
        rk.fit(*scattered, solver="sparse")
    with pytest.raises(rk.InputError, match=r'would be dense.*Raise epsilon.*"local"'):
        rk.fit(rng.random((50000, 2)), np.ones(50000), "wendland_c2", epsilon=1, solver="sparse")
    with pytest.raises(rk.InputError, match="tol"):
        rk.fit(*scattered, "wendland_c2", epsilon=2, solver=rk.solvers.Sparse(0))


@pytest.mark.parametrize("epsilon", [0.01, 0.3])
def test_tolerance_out_of_reach_raises_with_the_figures(epsilon, rng):
    with pytest.raises(rk.SolveError, match=r"after \d+ iterations? its best residual is"):
        rk.fit(
            rng.random((400, 2)), rng.random(400), "wendland_c6", epsilon=epsilon, solver="sparse"
        )


def test_the_tail_does_not_gather_the_rounding_of_many_rows(rng):
    points = rng.random((100_000, 2))
    values = rk.datasets.franke(points)
    model = rk.fit(points, values, "wendland_c2", epsilon=72, solver=rk.solvers.Sparse(tol=1e-12))
    assert abs(model(points) - values).max() < 2e-12
