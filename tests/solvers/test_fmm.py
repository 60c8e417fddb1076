"""The fmm solver, and the choice of it by solver="auto"."""

import sys
import threading

import numpy as np
import pytest
import rbfkit as rk
from between import may_swing
from every_solver import wave
from numpy.testing import assert_allclose, assert_array_equal
from processes import python
from rbfkit.solvers import FMM
from scipy.interpolate import RBFInterpolator


def direct(model, x):
    """Batches this small go by the direct sum."""
    return np.concatenate([model(x[i : i + 500]) for i in range(0, len(x), 500)])


def assert_meets(model, points, values, tol=1e-6):
    assert model.report.solver == "fmm"
    some = slice(None, None, max(len(points) // 6000, 1))
    misfit = abs(direct(model, points[some]) - values[some]).max()
    assert misfit <= tol * np.ptp(values)
    assert model.report.residual <= tol * np.ptp(values)
    return misfit


@pytest.mark.parametrize(
    ("dimension", "kernel", "options"),
    [
        (1, "linear", {}),
        (1, "thin_plate_spline", {}),
        pytest.param(2, "thin_plate_spline", {}, marks=pytest.mark.every_isa),
        (2, "thin_plate_spline", {"degree": 3}),
        (2, "thin_plate_spline", {"scale": [[2, 1], [0, 0.5]]}),
        (2, "cubic", {"smoothing": 1e-4}),
        (2, "quintic", {"smoothing": 1e-3}),
        (2, "gaussian", {"epsilon": 40}),
        (2, "gaussian", {"epsilon": 3, "smoothing": 1e-2, "degree": -1}),
        (2, "multiquadric", {"epsilon": 40}),
        (2, "matern32", {"epsilon": 5}),
        (2, rk.kernels.Polyharmonic(1.5), {}),
        (3, "linear", {"scale": "range"}),
        (3, "cubic", {}),
        (3, "inverse_multiquadric", {"epsilon": 8, "degree": 1}),
    ],
)
def test_agrees_with_the_dense_solver(dimension, kernel, options, rng):
    points = rk.nodes.halton(2500, dimension)
    queries = rng.random((300, dimension))
    model = rk.fit(points, wave(points), kernel, solver=FMM(tol=1e-9), **options)
    dense = rk.fit(points, wave(points), kernel, solver="dense", **options)
    assert (model.report.solver, model.report.factorization) == ("fmm", "none")
    assert 0 < model.report.iterations < 100
    assert_allclose(model(queries), dense(queries), rtol=0, atol=1e-7)


def test_smoothing_for_each_point_matches_scipy(rng):
    points, queries = rng.random((2000, 2)), rng.random((200, 2))
    values = wave(points) + 0.1 * rng.normal(size=2000)
    smoothing = 10 ** rng.uniform(-5, 0, 2000)
    smoothing[::7], smoothing[::50] = 1e10, 0
    model = rk.fit(points, values, smoothing=smoothing, solver=FMM(tol=1e-9))
    expected = RBFInterpolator(points, values, smoothing=smoothing)(queries)
    assert_allclose(model(queries), expected, rtol=0, atol=1e-7)


def test_heavy_smoothing_takes_few_iterations(rng):
    points = rng.random((30_000, 2))
    values = wave(points) + 0.1 * rng.normal(size=30_000)
    model = rk.fit(points, values, smoothing=10, solver="fmm")
    misfits = direct(model, points[:1000]) + 10 * model.weights[:1000] - values[:1000]
    assert abs(misfits).max() <= 1e-6 * np.ptp(values)
    assert model.report.iterations < 30


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-10])
def test_residual_is_within_tol_and_is_the_true_one(tol, rng):
    points = rng.random((10_000, 2))
    values = wave(points)
    model = rk.fit(points, values, solver=FMM(tol=tol))
    misfit = assert_meets(model, points, values, tol)
    assert abs(model.report.residual - misfit) < 0.2 * tol * np.ptp(values)
    assert abs(model(points) - values).max() <= tol * np.ptp(values)


def test_each_column_meets_its_own_range_and_refit_agrees(rng):
    points = rng.random((6000, 2))
    values = np.column_stack([wave(points), 1e9 + 1e3 * points[:, 0] ** 3, np.full(6000, 4.0)])
    model = rk.fit(points, values, solver="fmm")
    assert (abs(direct(model, points) - values) <= 1e-6 * np.ptp(values, axis=0)).all()
    spiral = np.exp(4j * points[:, 0] * points[:, 1])
    assert_array_equal(model.refit(spiral).weights, rk.fit(points, spiral, solver="fmm").weights)
    assert abs(direct(model.refit(spiral), points) - spiral).max() < 3e-6


def layout(name, dimension, rng):
    size = 10_000
    points = rng.random((size, dimension))
    if name == "lines":
        points[:, 1:] = np.round(8 * points[:, 1:]) / 8
        points[:, 0] = rng.permutation(size) / size
    elif name == "grid":
        axis = np.linspace(0, 1, round(size ** (1 / dimension)))
        points = np.stack(np.meshgrid(*[axis] * dimension), axis=-1).reshape(-1, dimension)
    elif name == "clusters":
        spread = 10.0 ** rng.integers(-5, -1, size=(size, 1))
        points = points[rng.integers(20, size=size)] + spread * rng.normal(size=points.shape)
    return points


@pytest.mark.parametrize("name", ["lines", "grid", "clusters", "distant"])
@pytest.mark.parametrize(("dimension", "kernel"), [(2, "thin_plate_spline"), (3, "linear")])
def test_awkward_points_converge(name, dimension, kernel, rng):
    points = layout(name, dimension, rng)
    values = wave(points)
    if name == "distant":
        points = 900 * points + [329_000, 7_744_000, 0][:dimension]
    model = rk.fit(points, values, kernel, solver="fmm")
    assert_meets(model, points, values)
    assert model.report.iterations < 25


@pytest.mark.parametrize("rank", [1, 2])
def test_points_on_a_tilted_line_or_plane_give_the_fit_within_it(rank, rng):
    flat, queries = rk.nodes.halton(2000, rank), rng.random((100, rank))
    frame = np.linalg.qr(rng.normal(size=(3, 3)))[0][:rank]
    with pytest.warns(rk.DataWarning, match="dropped"):
        model = rk.fit(flat @ frame + 5, wave(flat), solver=FMM(tol=1e-9))
    expected = RBFInterpolator(flat, wave(flat))(queries)
    assert_allclose(model(queries @ frame + 5), expected, rtol=0, atol=1e-7)


def test_one_point_off_a_line_of_points_is_met():
    points = np.column_stack([np.linspace(0, 1, 3000), np.zeros(3000)])
    points[[700, 2000], 1] = 0.3, 1e-3
    assert_meets(rk.fit(points, wave(points), solver="fmm"), points, wave(points))


@pytest.mark.parametrize("size", [3, 4, 30, 401])
def test_few_points(size, rng):
    points, queries = rng.random((size, 2)), rng.random((20, 2))
    model = rk.fit(points, wave(points), solver=FMM(tol=1e-10))
    assert_allclose(model(queries), RBFInterpolator(points, wave(points))(queries), atol=1e-8)


def test_custom_kernel_is_called_from_one_thread(rng):
    callers = set()

    def exponential(r):
        callers.add(threading.get_ident())
        return np.exp(-r)

    points, queries = rng.random((5000, 2)), rng.random((100, 2))
    kernel = rk.kernels.Custom(exponential)
    model = rk.fit(points, wave(points), kernel, epsilon=2, solver=FMM(tol=1e-8))
    expected = rk.fit(points, wave(points), "matern12", epsilon=2, solver="dense")
    assert_allclose(model(queries), expected(queries), rtol=0, atol=1e-6)
    assert callers == {threading.get_ident()}


def test_result_does_not_depend_on_the_number_of_threads(rng, on_threads):
    points = rng.random((12_000, 2))

    def work():
        model = rk.fit(points, wave(points), solver="fmm")
        return [model.weights, model(points[::-1] / 2)]

    assert_array_equal(*on_threads((1, 3), work))


def test_progress_is_reported_and_can_cancel(rng):
    points, calls = rng.random((60_000, 2)), []
    rk.fit(points, wave(points), solver="fmm", progress=lambda *call: calls.append(call))
    fractions = [fraction for stage, fraction in calls if stage == "iterating"]
    assert fractions
    assert fractions == sorted(fractions)
    with pytest.raises(ZeroDivisionError):
        rk.fit(points, wave(points), solver="fmm", progress=lambda stage, fraction: 1 / 0)


def test_unreachable_tolerance_is_an_error_with_the_figures(rng):
    points = rng.random((3000, 2))
    with pytest.raises(rk.SolveError, match=r"after \d+ iterations the residual is .*Loosen tol"):
        rk.fit(points, rng.random(3000), "cubic", solver=FMM(tol=1e-14))


@pytest.mark.parametrize(
    ("dimension", "options", "message"),
    [
        (4, {"kernel": "wendland_c2", "epsilon": 1}, r"positive definite in 4.*Wendland\(4"),
        (2, {"kernel": "wendland_c2", "epsilon": 9}, 'solver="sparse"'),
        (2, {"kernel": "linear", "degree": -1}, 'needs degree 0.*solver="dense"'),
        (2, {"kernel": "gaussian", "epsilon": np.linspace(30, 40, 3000)}, "epsilon"),
    ],
)
def test_impossible_problem_is_refused_with_the_alternative(dimension, options, message, rng):
    points = rng.random((3000, dimension))
    with pytest.raises(rk.InputError, match=message):
        rk.fit(points, wave(points), solver="fmm", **options)


def test_indefinite_kernel_is_an_error(rng):
    points = rng.random((1000, 2))
    with pytest.raises(rk.SolveError, match="not positive definite"):
        rk.fit(points, wave(points), rk.kernels.Custom(lambda r: 1 + r), epsilon=1, solver="fmm")


def test_lagrange_basis_names_the_dense_solver(scattered):
    model = rk.fit(*scattered, solver="fmm")
    for ask in (lambda: model.cardinal([0, 0]), lambda: model.lebesgue([0, 0])):
        with pytest.raises(rk.InputError, match='solver="dense"'):
            ask()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_is_checked_before_starting():
    script = """
        from processes import room_for
        x = np.random.rand(400_000, 3)
        try:
            with room_for(500e6):
                rk.fit(x, x[:, 0] ** 2, "linear")
        except MemoryError as error:
            print(error)
    """
    assert python(script).startswith("The fmm solver, for 400000 points, needs")


class TestAuto:
    def test_takes_fmm_only_for_many_points(self, rng):
        points = rng.random((8000, 2))
        assert_meets(rk.fit(points, wave(points)), points, wave(points))
        assert rk.fit(points[:2500], wave(points[:2500])).report.solver == "dense"

    def test_a_middling_problem_keeps_its_digits_and_exact_diagnostics(self, rng):
        points, queries = rng.random((3000, 2)), rng.random((200, 2))
        model, dense = (rk.fit(points, wave(points), solver=name) for name in ("auto", "dense"))
        assert model.report.solver == "fmm"
        assert_allclose(model(queries), RBFInterpolator(points, wave(points))(queries), atol=1e-9)
        assert_allclose(model.loo_errors(), dense.loo_errors(), atol=1e-9)
        assert_allclose(model.std(queries), dense.std(queries), rtol=1e-6)

    def test_takes_fmm_over_a_mirror_but_not_over_rings(self):
        axis = np.linspace(0, 1, 150)
        grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
        assert_meets(rk.fit(grid, wave(grid)), grid, wave(grid))
        rings = rk.nodes.rings(100, 200)
        assert rk.fit(rings, wave(rings)).report.solver == "circulant"

    @may_swing
    def test_turns_to_dense_for_exact_diagnostics_and_for_many_columns(self, rng):
        points = rng.random((8000, 2))
        values = wave(points) + 0.01 * rng.normal(size=8000)
        model = rk.fit(points, values)
        assert model.report.solver == "fmm"
        without = rk.fit(points[1:], values[1:], solver=FMM(tol=1e-8))
        assert model.loo_errors(exact=True)[0] == pytest.approx(
            values[0] - without(points[0]), abs=1e-5
        )
        assert model.refit(rng.random((8000, 20))).report.solver == "dense"

    def test_turns_to_dense_when_the_iteration_cannot_work(self):
        def kinked(r):
            """The spherical covariance, whose second derivative jumps at r = 1."""
            return (1 - np.minimum(r, 1)) ** 2 * (1 + r / 2)

        points = rk.nodes.halton(8000, 2)
        kernel = rk.kernels.Custom(kinked, smoothness=1)
        with pytest.raises(rk.SolveError, match="not smooth enough"):
            rk.fit(points, wave(points), kernel, epsilon=2, solver="fmm")
        model = rk.fit(points, wave(points), kernel, epsilon=2)
        assert model.report.solver == "dense"
        assert_allclose(model(points[:100]), wave(points[:100]), rtol=0, atol=1e-9)


def test_drill_holes(public_data):
    rows = np.loadtxt(public_data / "albatite_SD_points.csv", delimiter=",", skiprows=1)
    assert_meets(rk.fit(rows[:, :3], rows[:, 3], "linear"), rows[:, :3], rows[:, 3])


@pytest.mark.parametrize("kernel", ["linear", "cubic"])
def test_surface_with_points_off_it(kernel, public_data):
    on, normals = np.hsplit(np.loadtxt(public_data / "kitten.xyz"), 2)
    points = np.vstack([on, on + 0.005 * normals, on - 0.005 * normals])
    values = np.repeat([0, 0.005, -0.005], len(on))
    assert_meets(rk.fit(points, values, kernel), points, values)
