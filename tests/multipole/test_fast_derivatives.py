"""Second derivatives, several columns, collocated models and spheres in large batches."""

import warnings

import numpy as np
import pytest
import rbfkit as rk
from every_solver import wave
from numpy.testing import assert_allclose
from plain_sums import assert_matches
from rbfkit.solvers import FMM

SOME = slice(0, 300)  # So few queries go by the direct sum.
TOL = 1e-5


def fast_part(evaluate, queries):
    """Some rows of a large batch, which the direct sum cannot have made."""
    found = evaluate(queries)[SOME]
    assert not np.array_equal(found, evaluate(queries[SOME]), equal_nan=True)
    return found


@pytest.fixture(scope="module")
def spline():
    points = rk.nodes.halton(6000, 2)
    return rk.fit(points, wave(points), "thin_plate_spline", solver=FMM(tol=TOL))


@pytest.mark.every_isa
@pytest.mark.parametrize(
    ("kernel", "epsilon", "dimension"),
    [
        ("cubic", 1, 1),
        ("thin_plate_spline", 1, 2),
        ("multiquadric", 60, 2),
        ("matern52", 80, 2),
        ("linear", 1, 3),
    ],
)
def test_hessian_matches_numpy(kernel, epsilon, dimension, rng):
    points = rk.nodes.halton(1500 if dimension == 1 else 6000, dimension)
    tol = 1e-3 if dimension == 3 else TOL
    model = rk.fit(points, wave(points), kernel, epsilon=epsilon, solver=FMM(tol=tol))
    x = rng.random((60_000, dimension))
    error = 20 * tol * np.ptp(wave(points)) / dimension
    assert_matches(model, x[SOME], fast_part(model.hessian, x), 2, error)


def test_operator_of_the_second_order_with_coefficients(spline, rng):
    x, factors = rng.random((30_000, 2)), rng.random(30_000)
    found = spline(x, factors * rk.Laplacian() + 3 * rk.D(1, 1) - rk.D(1, 0) + rk.Identity())
    some = x[SOME]
    hessian = spline.hessian(some)
    expected = factors[SOME] * np.trace(hessian, axis1=1, axis2=2) + 3 * hessian[:, 0, 1]
    expected += spline(some) - spline.gradient(some)[:, 0]
    assert 1e-10 < abs(found[SOME] - expected).max() < 50 * TOL


def test_unbounded_hessian_at_a_centre_is_nan_with_a_warning(spline, rng):
    x = rng.random((30_000, 2))
    x[[5, 20_000]] = spline.centers[[17, 4000]]
    with pytest.warns(rk.AccuracyWarning, match=r"x\[5\].* is at a centre"):
        found = spline.hessian(x)
    assert np.flatnonzero(np.isnan(found).any(axis=(1, 2))).tolist() == [5, 20_000]
    assert_matches(spline, x[6:200], found[6:200], 2, 20 * TOL)
    mixed = rk.D(1, 1)  # It is bounded there.
    assert_allclose(spline(x, mixed)[5], spline(x[5], mixed), rtol=0, atol=20 * TOL)


@pytest.mark.every_isa
@pytest.mark.parametrize("columns", [2, 5, 19])
def test_columns_together_match_numpy(columns, rng):
    points = rk.nodes.halton(3000, 2)
    sizes = 10.0 ** rng.integers(-6, 6, columns)
    values = sizes * np.sin(points @ rng.uniform(1, 4, (2, columns)))
    model = rk.fit(points, values, "cubic", solver=FMM(tol=TOL))
    x = rng.random((30_000, 2))
    errors = 0.2 * TOL * np.ptp(values, axis=0) * np.array([[1], [0.5**0.5], [50]])
    for order, evaluate in enumerate([model, model.gradient, model.hessian]):
        assert_matches(model, x[SOME], fast_part(evaluate, x), order, errors[order])


def test_column_of_zeros_does_not_hold_back_the_others(spline, rng):
    model = spline.refit(np.c_[np.zeros(6000), wave(spline.centers)])
    x = rng.random((30_000, 2))
    assert_matches(model, x[SOME], fast_part(model.hessian, x), 2, np.array([0, 20 * TOL]))


@pytest.mark.every_isa
@pytest.mark.parametrize("scale", [None, [1, 2]])
def test_model_of_values_and_gradients(scale, rng):
    points = rk.nodes.halton(700, 2)
    phase = points @ [3, 2]
    conditions = [
        rk.Condition(points, np.sin(phase)),
        rk.Condition(points, 3 * np.cos(phase), rk.D(1, 0)),
        rk.Condition(points[::2], 2 * np.cos(phase[::2]), rk.D(0, 1)),
    ]
    model = rk.collocate(conditions, "cubic", scale=scale, solver="dense")
    x = rng.random((100_000, 2))
    assert_allclose(fast_part(model, x), model(x[SOME]), rtol=0, atol=1e-11)
    assert_allclose(fast_part(model.gradient, x), model.gradient(x[SOME]), rtol=0, atol=1e-9)
    assert_allclose(fast_part(model.hessian, x), model.hessian(x[SOME]), rtol=0, atol=1e-7)
    x[: len(points)] = points
    values, gradients = (result[: len(points)] for result in model.value_and_gradient(x))
    assert_allclose(values, np.sin(phase), rtol=0, atol=1e-9)
    assert_allclose(gradients[:, 0], 3 * np.cos(phase), rtol=0, atol=1e-7)


def test_solution_of_poissons_equation(rng):
    inside = 0.02 + 0.96 * rk.nodes.halton(1500, 2)
    side = np.linspace(0, 1, 40, endpoint=False)
    edge = np.vstack([np.c_[side, 0 * side], np.c_[1 + 0 * side, side]])
    edge = np.vstack([edge, 1 - edge])
    conditions = [
        rk.Condition(inside, -13 * np.sin(inside @ [3, 2]), rk.Laplacian()),
        rk.Condition(edge, np.sin(edge @ [3, 2])),
    ]
    model = rk.collocate(conditions, "septic", solver="dense")
    x = rng.random((60_000, 2))
    assert_allclose(fast_part(model, x), model(x[SOME]), rtol=0, atol=1e-9)
    assert_allclose(model(x), np.sin(x @ [3, 2]), rtol=0, atol=1e-4)


@pytest.mark.parametrize("epsilon", [0.4, 3])
def test_compact_kernel_of_wide_support(epsilon, rng):
    points = rk.nodes.halton(3000, 2)
    model = rk.fit(points, wave(points), "wendland_c4", epsilon=epsilon, smoothing=1e-4)
    x = rng.random((100_000, 2))
    assert_matches(model, x[SOME], fast_part(model, x), 0, 1e-11)


@pytest.mark.parametrize("kernel", ["linear", "thin_plate_spline", "cubic"])
@pytest.mark.parametrize("region", ["patch", "globe"])
def test_sphere_matches_the_direct_sum(region, kernel, rng):
    def places(size):
        unit = rng.random((size, 2))
        if region == "patch":
            return 10 * unit + [170, 60]
        return np.c_[360 * unit[:, 0], np.degrees(np.arcsin(2 * unit[:, 1] - 1))]

    points, x = places(3000), places(30_000)
    x[:2] = [[0, 90], [-5, -65]]
    angles = np.radians(points)
    values = np.sin(3 * np.cos(angles[:, 1]) * np.sin(angles[:, 0])) + np.sin(4 * angles[:, 1])
    model = rk.fit(points, values, kernel, geometry="sphere", solver=FMM(tol=TOL))
    assert_allclose(fast_part(model, x), model(x[SOME]), rtol=0, atol=0.2 * TOL * np.ptp(values))


@pytest.mark.parametrize("off", [100, 40_000])
def test_centres_on_a_sphere_and_some_queries_off_it(off, rng):
    points, x = rng.normal(size=(6000, 3)), rng.normal(size=(40_000, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    x[:off] *= rng.random((off, 1))
    model = rk.fit(points, wave(points), "linear", solver=FMM(tol=1e-4))
    assert_matches(model, x[SOME], fast_part(model, x), 0, 2e-5 * np.ptp(wave(points)))


def test_one_far_centre_does_not_loosen_the_sum(rng):
    points = np.vstack([rk.nodes.halton(3000, 2), [1e6, 0]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rk.AccuracyWarning)  # The fit may suspect the far point.
        model = rk.fit(points, np.append(wave(points[:-1]), 0), "linear", solver="dense")
    x = rng.random((40_000, 2))
    assert_allclose(fast_part(model, x), model(x[SOME]), rtol=0, atol=1e-11)
