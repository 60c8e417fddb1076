"""The partition of unity."""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from between import may_swing
from numpy.testing import assert_allclose, assert_array_equal
from paths import DATA
from scipy.interpolate import RBFInterpolator

Local = rk.solvers.Local


def smooth(points):
    return np.sin(2 * points[:, 0] + points[:, -1]) * np.exp(points.mean(axis=1))


@pytest.mark.every_isa
@pytest.mark.parametrize("dimension", [1, 2, 3, 6])
def test_fit_meets_its_data_and_is_near_the_global_one(dimension, rng):
    points = rk.nodes.halton(1200, dimension)
    queries = 0.1 + 0.8 * rng.random((300, dimension))
    model = rk.fit(points, smooth(points), solver="local")
    assert model.report.solver == "local"
    assert_allclose(model(points), smooth(points), atol=1e-9)
    peer = RBFInterpolator(points, smooth(points), neighbors=30)
    assert np.std(model(queries) - smooth(queries)) < np.std(peer(queries) - smooth(queries))


@pytest.mark.parametrize(("kernel", "epsilon"), [("cubic", 1), (rk.kernels.Matern(1.3), 3)])
def test_one_patch_is_the_dense_fit(kernel, epsilon, scattered, rng):
    options = {
        "kernel": kernel,
        "epsilon": epsilon,
        "smoothing": rng.random(60) / 100,
        "scale": [1, 2],
    }
    queries = 3 * rng.normal(size=(20, 2))
    expected = rk.fit(*scattered, solver="dense", **options)(queries)
    assert_allclose(rk.fit(*scattered, solver="local", **options)(queries), expected, atol=1e-8)


@pytest.mark.parametrize(("kernel", "epsilon"), [("cubic", 1), (rk.kernels.Matern(1.3), 9)])
@may_swing
def test_fast_patches_match_plain_ones(kernel, epsilon, rng):
    """Many columns take the plain path."""
    points, queries = rng.random((2, 900, 2))
    values = rng.normal(size=(900, 8))
    options = {"kernel": kernel, "epsilon": epsilon, "smoothing": 1e-5, "solver": Local(30)}
    plain = rk.fit(points, values, **options)
    assert_allclose(plain.refit(values[:, 2])(queries), plain(queries)[:, 2], atol=1e-8)


def test_large_fit_meets_its_data_and_is_the_same_on_one_thread(rng, on_threads):
    points = rng.random((70000, 2))
    alone, model = on_threads((1, 3), lambda: rk.fit(points, smooth(points), solver=Local(20)))
    assert_allclose(model(points), smooth(points), atol=1e-10)
    assert_array_equal(alone(points[:500] * 1.1), model(points[:500] * 1.1))


def test_polynomials_are_reproduced_with_their_derivatives_everywhere(rng):
    points, queries = rng.random((2000, 2)), 2 * rng.normal(size=(200, 2))
    model = rk.fit(points, points[:, 0] * (points[:, 1] + 1), "quintic", solver="local")
    assert_allclose(model(queries), queries[:, 0] * (queries[:, 1] + 1), atol=1e-7)
    assert_allclose(model.hessian(queries), np.tile([[0, 1], [1, 0]], (200, 1, 1)), atol=1e-6)


@pytest.mark.parametrize("dimension", [2, 5])
def test_derivatives_match_differences_inside_and_outside(dimension, rng):
    points, queries = rng.random((700, dimension)), 2 * rng.random((200, dimension)) - 0.5
    model = rk.fit(points, np.sin(5 * points[:, :2]), "quintic", solver=Local(40))
    step = np.eye(dimension)[1] * 1e-6
    for lower, higher in ((model, model.gradient), (model.gradient, model.hessian)):
        difference = (lower(queries + step) - lower(queries - step)) / 2e-6
        assert_allclose(higher(queries)[..., 1], difference, rtol=1e-4, atol=1e-3)
    field = rk.Directional(queries)
    assert_allclose(
        model(queries, field), np.einsum("qck,qk->qc", model.gradient(queries), queries)
    )


def test_spike_on_a_line_has_no_jump_in_value_or_slope():
    model = rk.fit(np.arange(6), [0, 0, 0, 0, 1, 0], "cubic", solver=Local(3))

    def steps(count):
        parts = model.value_and_gradient(np.linspace(-3, 8, count))
        return np.array([abs(np.diff(part.ravel())).max() for part in parts])

    assert (steps(400001) < steps(100001) / 3.9).all()  # A jump would not shrink with the step.
    assert_allclose(model(np.arange(6)), [0, 0, 0, 0, 1, 0], atol=1e-12)


@pytest.mark.parametrize("wobble", [0, 1e-9, 1e-4])
@pytest.mark.parametrize("neighbors", [4, 30])
def test_two_distant_rows_stay_bounded_between_them(neighbors, wobble, rng):
    along = np.tile(np.linspace(0, 1, 200), 2)
    points = np.column_stack([along, along / 3 + np.repeat([0, 1], 200) + wobble * rng.random(400)])
    values = np.sin(3 * along) + 1e-3 * rng.normal(size=400)
    model = rk.fit(points, values, solver=Local(neighbors))
    assert_allclose(model(points), values, atol=1e-8)
    assert abs(model(points[:200] + [0, 1] * rng.random((200, 1)))).max() < 1.5


def test_grid_too_thin_for_the_degree_at_its_faces_keeps_its_accuracy():
    grid, queries = rk.nodes.grid((9, 9, 9), bounds=(0, 1)), rk.nodes.halton(300, 3)
    errors = [
        abs(
            rk.fit(grid, smooth(grid), "cubic", degree=degree, solver="local")(queries)
            - smooth(queries)
        ).max()
        for degree in (2, 4)
    ]
    assert errors[1] < errors[0] / 3


def test_tail_is_constant_across_a_tilted_plane(rng):
    *axes, normal = np.linalg.qr(rng.normal(size=(3, 3))).Q
    flat = rng.random((600, 2))
    with pytest.warns(rk.DataWarning, match="span 2 of 3"):
        model = rk.fit(flat @ axes + 5e5, 0.5 + flat[:, 0] / 10, solver="local")
    off = flat @ axes + 5e5 + 0.05 * normal
    assert_allclose(model(off), 0.5 + flat[:, 0] / 10, atol=1e-6)


def test_repeats_gaps_and_complex_values_are_handled_as_in_any_fit(rng):
    points = rng.random((300, 2))
    values = np.exp(3j * points[:, :, None] * [1, 2])
    given = np.vstack([points, points[:5], [[np.nan, 0]]]), np.vstack([values, values[:6]])
    model = rk.fit(*given, nan_policy="omit", solver="local")
    assert (model.report.merged, model.report.omitted) == (5, 1)
    assert_allclose(model(points), values, atol=1e-10)
    assert np.isnan(model([[np.nan, 0], [0, 0]])).any(axis=(1, 2)).tolist() == [True, False]


def test_epsilon_is_chosen_and_a_flat_one_warns(rng):
    points = rng.random((400, 2))
    model = rk.fit(points, smooth(points), "matern52", solver="local")
    assert_allclose(model(points / 2), smooth(points / 2), atol=1e-3)
    with pytest.warns(rk.AccuracyWarning, match="patch misses its own data.*larger epsilon"):
        rk.fit(points, rng.random(400), "gaussian", epsilon=0.5, solver="local")


def test_saved_model_is_the_same_to_the_bit(rng, tmp_path):
    points = rng.random((500, 3))
    model = rk.fit(points, smooth(points), solver=Local(25))
    model.save(tmp_path / "m.rbf")
    for copy in (rk.load(tmp_path / "m.rbf"), pickle.loads(pickle.dumps(model))):
        assert_array_equal(copy.gradient(points * 2), model.gradient(points * 2))
        assert_array_equal(copy.refit(smooth(points))(points * 2), model(points * 2))


def test_format_3_file_still_opens():
    """It holds `smooth` at 120 Halton points, with 16 neighbours."""
    model = rk.load(DATA / "format-3-local.rbf")
    points = rk.nodes.halton(120, 2)
    assert_allclose(model(points), smooth(points), atol=1e-12)
    assert_allclose(model(points * 0.9 + 0.05), smooth(points * 0.9 + 0.05), atol=0.02)


def test_what_it_cannot_do_is_refused_with_a_cure(scattered):
    with pytest.raises(rk.InputError, match='solver="dense"'):
        rk.fit(*scattered, solver="local").cardinal([0, 0])
    with pytest.raises(rk.InputError, match='precision="double"'):
        rk.fit(*scattered, solver="local", precision="quad")
    with pytest.raises(rk.InputError, match="neighbors is 0"):
        rk.fit(*scattered, solver=Local(0))
