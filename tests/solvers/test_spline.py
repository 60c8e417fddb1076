"""Natural splines in one dimension, against SciPy and against the kernels' own sum in quad."""

import numpy as np
import pytest
import rbfkit as rk
from between import may_swing
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline


@may_swing
def test_many_noisy_values_give_scipys_natural_spline(rng):
    x = np.sort(rng.random(100_000))
    x = x[np.append(True, np.diff(x) > 1e-10)]
    y = np.sin(6 * x) + rng.normal(0, 0.1, len(x))
    order = rng.permutation(len(x))
    model, peer = rk.fit(x[order], y[order], "cubic"), CubicSpline(x, y, bc_type="natural")
    assert model.report.solver == "spline"
    queries = rng.uniform(x[0], x[-1], 20_000)
    assert_allclose(model(queries), peer(queries), rtol=1e-9, atol=1e-9)
    assert_allclose(model(x), y, atol=1e-12)


@may_swing
@pytest.mark.parametrize("kernel", ["linear", "cubic", "quintic", "septic"])
@pytest.mark.parametrize(
    "options",
    [{}, {"smoothing": 1e-5, "epsilon": 2}, {"smoothing": np.arange(40) % 3 * 50.0, "scale": [7]}],
)
def test_is_the_sum_of_the_kernels(kernel, options, rng):
    x, values = rng.random(40), rng.normal(size=(40, 2)) * [1e-5, 1] + [0, 9]
    model = rk.fit(x, values, kernel, solver="spline", **options)
    exact = rk.fit(x, values, kernel, precision="quad", **options)
    queries = np.append(np.linspace(-0.5, 1.5, 50), x[:3])
    for ask in (
        lambda one: one(queries),
        lambda one: one.gradient(queries)[..., 0],
        lambda one: one.weights,
    ):
        expected = ask(exact).astype(float)
        size = abs(expected).max(axis=0)
        assert_allclose(ask(model) / size, expected / size, atol=1e-9)


def test_derivatives_saving_and_refit(tmp_path):
    x = np.linspace(0, 3, 3000) ** 2
    model, peer = rk.fit(x, np.sin(x), "cubic"), CubicSpline(x, np.sin(x), bc_type="natural")
    queries = np.linspace(0.01, 8.9, 77)
    assert_allclose(model(queries, rk.D(2)), peer(queries, 2), atol=1e-7)
    assert_array_equal(model.hessian([-1, 10]), 0)
    model.save(tmp_path / "spline.rbf")
    copy = rk.load(tmp_path / "spline.rbf")
    assert_array_equal(copy(queries), model(queries))
    assert_allclose(copy.refit(2 * x)(queries), 2 * queries, rtol=1e-12)


def test_error_bars_are_those_of_the_dense_solver(rng):
    x = rng.random(2600)
    y = np.sin(6 * x) + rng.normal(0, 0.1, len(x))
    model, dense = (rk.fit(x, y, "cubic", smoothing=0.1, solver=s) for s in ("auto", "dense"))
    assert model.report.solver == "spline"
    assert_allclose(model.std(x[:50]), dense.std(x[:50]), rtol=1e-6)
    assert_allclose(model.loo_errors(), dense.loo_errors(), atol=1e-8)


@pytest.mark.parametrize(
    ("shape", "options"),
    [((9, 2), {"kernel": "cubic"}), (9, {}), (9, {"kernel": "cubic", "degree": 2})],
)
def test_what_is_no_natural_spline_is_refused(shape, options, rng):
    with pytest.raises(rk.InputError, match=r'natural splines.*solver="auto"'):
        rk.fit(rng.random(shape), rng.random(9), solver="spline", **options)


@pytest.mark.parametrize("x", [[2.0], [0.0, 1.0]])
def test_too_few_points_for_the_tail_give_their_polynomial(x):
    with pytest.warns(rk.DataWarning, match="terms"):
        model = rk.fit(x, x, "quintic", solver="spline")
    assert_allclose(model([5.0]), 5 if len(x) > 1 else 2)
