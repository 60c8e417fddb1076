"""The inputs that break other libraries, against each solver. The plain fit is the reference."""

import multiprocessing
import sys
import time

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from between import may_swing
from every_solver import ANY_POINTS, SOLVERS, TOLERANCE, disk_problem, field, options_for
from numpy.testing import assert_allclose, assert_array_equal
from processes import python, room_for
from scipy.interpolate import RBFInterpolator

POINTS, VALUES, QUERIES = disk_problem()
SQUARE = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])
NO_RINGS = [solver for solver in SOLVERS if solver != "circulant"]

each_solver = pytest.mark.parametrize("solver", SOLVERS)
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def fit(solver, points=POINTS, values=VALUES, width=1.0, **more):
    model = rk.fit(points, values, **options_for(solver, width) | more)
    assert model.report.solver == solver
    return model


def assert_plain(model, solver, queries=QUERIES, times=1):
    assert_allclose(model(queries), times * fit(solver)(QUERIES), atol=TOLERANCE[solver])


@each_solver
@pytest.mark.parametrize("gap", [0, 1e-13])
def test_repeats_are_merged_and_warn_only_if_they_differ(solver, gap):
    points = np.vstack([POINTS, POINTS[5] + [gap, 0]])
    model = fit(solver, points, np.append(VALUES, VALUES[5]))
    assert model.report.merged == 1
    assert_plain(model, solver)
    values = np.append(VALUES, VALUES[5] + 1)
    values[5] -= 1
    with pytest.warns(rk.DataWarning, match="differing values"):
        assert_plain(fit(solver, points, values), solver)


@pytest.mark.parametrize("solver", ANY_POINTS)
def test_sites_1e_7_apart_are_distinct(solver):
    points = np.array([*SQUARE, [1 - 1e-7, 0]])
    options = {"kernel": "linear", "solver": solver}
    if solver == "sparse":  # Weights of 1e7 leave more rounding than its default tolerance.
        options = {"kernel": "wendland_c0", "epsilon": 0.15, "solver": rk.solvers.Sparse(1e-7)}
    model = rk.fit(points, [0, 1, 1, 2, 0.5], **options)
    assert_allclose(model(points[[0, 4]]), [0, 0.5], atol=1e-5)


@pytest.mark.parametrize("solver", ["centro", "circulant"])
def test_rings_1e_7_apart_are_distinct(solver):
    points, values = np.vstack([SQUARE, (1 - 1e-7) * SQUARE]), [0, 1, 1, 2, 0.5, 1, 1, 2]
    assert_allclose(fit(solver, points, values, kernel="linear")(points), values, atol=1e-5)


@each_solver
def test_every_repeated_measurement_keeps_its_weight(solver, rng):
    noise = rng.normal(0, 0.1, len(POINTS))
    twice = fit(solver, np.tile(POINTS, (2, 1)), [*VALUES + noise, *VALUES - noise], smoothing=0.2)
    assert_allclose(twice(QUERIES), fit(solver, smoothing=0.1)(QUERIES), atol=TOLERANCE[solver])


@pytest.mark.parametrize("solver", NO_RINGS)
@pytest.mark.parametrize("count", [3, 400])
def test_points_on_a_line_interpolate_along_it(solver, count):
    along = np.linspace(1, 3, count)
    points = np.column_stack([along, np.full(count, 4)])
    with pytest.warns(rk.DataWarning, match="on a line"):
        model = fit(solver, points, np.sin(along), width=5 if count == 3 else 0.1)
    expected = fit(solver, along, np.sin(along), width=5 if count == 3 else 0.1)(1.5025)
    assert model([1.5025, 4]) == pytest.approx(expected, abs=1e-5)
    assert model([1.5, 4.01]) == pytest.approx(model([1.5, 3.99]))


@each_solver
def test_tail_is_constant_across_a_tilted_plane(solver, rng):
    *axes, normal = np.linalg.qr(rng.normal(size=(3, 3))).Q
    with pytest.warns(rk.DataWarning, match="span 2 of 3 dimensions"):
        model = fit(solver, POINTS @ axes + 1)
    on_plane = QUERIES @ axes + 1
    # The local solver's patches are larger in three dimensions.
    assert_allclose(model(on_plane), fit(solver)(QUERIES), atol=1e-2 if solver == "local" else 2e-5)
    assert_allclose(model(on_plane + 0.1 * normal), model(on_plane - 0.1 * normal), atol=1e-5)


@pytest.mark.parametrize("solver", ANY_POINTS)
@may_swing
def test_few_points_get_the_tail_that_they_determine(solver):
    with pytest.warns(rk.DataWarning, match="determine 3 of the 5"):
        model = fit(solver, [-1, 20, 20, 21, 20], [0, 1, 2, 5, 6], 20, degree=4, smoothing=2)
    assert_allclose(model([-1, 20, 21]), [0, 3, 5], atol=1e-6 if solver != "local" else 1)
    with pytest.warns(rk.DataWarning, match="only 1 distinct point"):
        assert_array_equal(fit(solver, [[3, 4]], [7])([[3, 4], [-100, 5]]), 7)


@each_solver
def test_fewer_points_than_monomials_get_the_lowest_tail(solver):
    with pytest.warns(rk.DataWarning, match="4 of the 15"):
        model = fit(solver, SQUARE, 1 + SQUARE @ [2, 3], width=5, degree=4)
    assert_allclose(model(QUERIES), 1 + QUERIES @ [2, 3], atol=TOLERANCE[solver])


@pytest.mark.parametrize("solver", ["dense", "centro", "circulant", "local"])
def test_flat_kernel_that_misses_noisy_data_warns(solver, rng):
    noisy = VALUES + rng.normal(0, 0.01, len(VALUES))
    with pytest.warns(rk.AccuracyWarning, match="residual.*larger epsilon.*smoothing"):
        fit(solver, values=noisy, kernel="gaussian", epsilon=0.5)


@pytest.mark.parametrize(("solver", "kernel"), [("fmm", "gaussian"), ("sparse", "wendland_c6")])
def test_flat_kernel_that_an_iteration_cannot_solve_is_an_error(solver, kernel, rng):
    noisy = VALUES + rng.normal(0, 0.01, len(VALUES))
    with pytest.raises(rk.SolveError, match=r"epsilon.*smoothing"):
        fit(solver, values=noisy, kernel=kernel, epsilon=0.01)


@pytest.mark.parametrize(("name", "kind"), [("fmm", rk.solvers.FMM), ("sparse", rk.solvers.Sparse)])
def test_tolerance_out_of_reach_is_an_error_with_the_figures(name, kind, rng):
    options = options_for(name) | {"solver": kind(tol=1e-15)}
    with pytest.raises(rk.SolveError, match=r"\d+ iterations.*residual.* \d"):
        rk.fit(POINTS, rng.random(len(POINTS)), **options)


def test_an_epsilon_that_the_search_chose_is_kept_by_the_iteration():
    points = rk.nodes.halton(700, 2)
    model = fit("fmm", points, field(points), kernel="gaussian")
    assert model.epsilon == fit("dense", points, field(points), kernel="gaussian").epsilon
    assert_allclose(model(points), field(points), atol=TOLERANCE["fmm"])


@each_solver
def test_kernel_far_narrower_than_the_spacing_warns(solver):
    kernel = "wendland_c2" if solver == "sparse" else "matern12"
    with pytest.warns(rk.AccuracyWarning, match="far narrower than the spacing"):
        model = fit(solver, 1000 * POINTS, kernel=kernel, epsilon=1)
    assert_allclose(model(1000 * POINTS), VALUES, atol=TOLERANCE[solver])


@each_solver
def test_automatic_epsilon_does_not_depend_on_the_units(solver):
    points, values, queries = disk_problem(8, 24)
    kernel = {"kernel": "wendland_c2" if solver == "sparse" else "matern32", "epsilon": None}
    metres, kilometres = (fit(solver, points * unit, values, **kernel) for unit in (2250, 2.25))
    assert_allclose(metres(queries * 2250), kilometres(queries * 2.25), atol=2e-5)


@each_solver
def test_there_is_a_constant_tail_by_default(solver):
    kernel = "wendland_c2" if solver == "sparse" else "gaussian"
    model = fit(solver, SQUARE, [23.4, 23.5, 23.6, 23.7], kernel=kernel, epsilon=0.3, degree=None)
    assert model([0, 0]) == pytest.approx(23.55)


@each_solver
def test_missing_rows_are_named_or_omitted_and_a_nan_query_is_alone(solver):
    points = np.vstack([POINTS, [0.1, 0.2]])
    values = np.ma.masked_equal(np.append(VALUES, -9999), -9999)
    with pytest.raises(rk.InputError, match=rf"values\[{len(POINTS)}\] is NaN"):
        fit(solver, points, values)
    model = fit(solver, points, values, nan_policy="omit")
    assert_plain(model, solver)
    many = np.tile(POINTS, (20, 1))
    many[7, 0] = np.nan
    assert np.flatnonzero(np.isnan(model(many))).tolist() == [7]


@each_solver
def test_far_from_the_origin_is_as_at_it(solver):
    shift = np.array([5e5, 6e6])
    near = fit(solver, 100 * POINTS, width=100, degree=3)
    far = fit(solver, 100 * POINTS + shift, width=100, degree=3)
    # Rounding may choose between a patch's neighbours, which on rings are equally far.
    assert_allclose(far(100 * QUERIES + shift), near(100 * QUERIES), atol=2e-5)


@pytest.mark.parametrize("solver", ANY_POINTS)
def test_float32_that_cannot_resolve_the_spacing_warns(solver):
    with pytest.warns(rk.AccuracyWarning, match="float32"):
        fit(solver, (1000 * POINTS + [5e5, 6e6]).astype(np.float32), width=1000)


@pytest.mark.parametrize("solver", ["centro", "circulant"])
def test_float32_that_is_symmetric_but_cannot_resolve_the_spacing_warns(solver):
    points = np.vstack([4 * SQUARE, 8 * SQUARE]) + np.array([5e5, 6e6])
    with pytest.warns(rk.AccuracyWarning, match="float32"):
        fit(solver, points.astype(np.float32), np.arange(8))


@pytest.mark.parametrize("solver", NO_RINGS)
def test_axis_far_longer_than_another_warns_and_range_cures_it(solver, rng):
    half = rng.uniform(-1, 1, (60, 2))
    points = np.vstack([half, -half])
    values, long = points[:, 1] ** 2, points * [1e4, 1]
    kernel = {"kernel": "wendland_c0" if solver == "sparse" else "linear"}
    with pytest.warns(rk.AccuracyWarning, match='scale="range"'):
        fit(solver, long, values, 1e4, **kernel)
    expected = fit(solver, points, values, scale="range")(QUERIES)
    found = fit(solver, long, values, scale="range")(QUERIES * [1e4, 1])
    assert_allclose(found, expected, atol=1e-3 if solver == "local" else TOLERANCE[solver])


@each_solver
def test_complex_values_trailing_axes_and_any_array_like(solver):
    factors = np.array([[1, 1j, 2], [-1, 0, 1 + 1j]]) / 2
    values = np.asfortranarray(VALUES[:, None, None] * factors)
    values.flags.writeable = False
    frame = pd.DataFrame(POINTS.copy())
    model = fit(solver, frame, values)
    frame.iloc[:] = 0
    expected = fit(solver)(QUERIES)[:, None, None] * factors
    assert_allclose(model(QUERIES.tolist()), expected, atol=TOLERANCE[solver], strict=True)


@each_solver
def test_strided_integers_are_read_and_left_alone(solver):
    whole = np.rint(1000 * VALUES).astype(int)
    points, values = np.repeat(POINTS, 2, axis=0), np.repeat(whole, 2)
    model = fit(solver, points[::2], values[::2])
    assert_array_equal(points[::2], POINTS)
    assert_array_equal(values[::2], whole)
    points[:], values[:] = 0, 0
    assert_array_equal(model(QUERIES), fit(solver, values=whole.astype(float))(QUERIES))


@each_solver
def test_gradient_at_a_centre_is_the_limit(solver):
    model = fit(solver)
    beside = (model.gradient(POINTS + 1e-9) + model.gradient(POINTS - 1e-9)) / 2
    assert_allclose(model.gradient(POINTS), beside, atol=1e-4 if solver == "fmm" else 1e-7)


@each_solver
def test_many_columns_share_the_work(solver):
    factors = np.linspace(-1, 1, 10 if solver == "fmm" else 150)
    model = fit(solver, values=np.outer(VALUES, factors))
    assert_allclose(model(QUERIES), np.outer(fit(solver)(QUERIES), factors), atol=TOLERANCE[solver])


@needs_proc
@each_solver
def test_many_queries_take_memory_for_the_output_only(solver):
    script = f"""
        from every_solver import ANY_POINTS, disk_problem, options_for
        from processes import peak_memory
        rk.set_num_threads(2)
        points, values, _ = disk_problem(8, 32)
        model = rk.fit(points, values, **options_for({solver!r}))
        queries = np.random.default_rng(0).uniform(-1, 1, (500_000, 2))
        before = peak_memory()
        model(queries)
        print(peak_memory() - before)
    """
    assert int(python(script)) < 8 * 500_000 + 8e6


@pytest.fixture(scope="module")
def large():
    """Sets of 175,000 points."""
    scattered = np.random.default_rng(0).random((175_000, 2))
    return {
        "scattered": scattered,
        "mirrored": rk.nodes.mirror(scattered[:87_500]),
        "rings": rk.nodes.rings(25_000, 7),
        "4-D": np.hstack([scattered, scattered[::-1]]),
    }


def fit_to(x, **options):
    return rk.fit(x, x[:, 0], **options)


def collocate_on(x, **options):
    return rk.collocate(rk.Condition(x, 1, rk.Identity() - rk.Laplacian()), "quintic", **options)


def laplacian_on(x, **options):
    return rk.differentiation_matrix(x, rk.Laplacian(), kernel="cubic", **options)


def kernels_on(x, **options):
    return rk.kernel_matrix(x, kernel="cubic", **options)


# The points, the work and its cure.
TOO_LARGE = {
    "dense": ("scattered", lambda x: fit_to(x, solver="dense"), 'solver="fmm"'),
    "centro": ("mirrored", lambda x: fit_to(x, solver="centro"), "Thin the data"),
    "circulant": ("rings", lambda x: fit_to(x, solver="circulant"), "fewer rings"),
    "four dimensions": ("4-D", lambda x: fit_to(x, solver="dense"), '"fmm"'),
    "sphere": ("scattered", lambda x: fit_to(x, geometry="sphere", solver="dense"), '"fmm"'),
    "double-double": ("scattered", lambda x: fit_to(x, precision="double-double"), "can take"),
    "quad": ("scattered", lambda x: fit_to(x, precision="quad"), "in double precision"),
    "search": ("scattered", lambda x: fit_to(x, kernel="auto", solver="dense"), '"fmm"'),
    "search, quad": ("scattered", lambda x: fit_to(x, kernel="gaussian", precision="quad"), "Thin"),
    "least squares": ("scattered", lambda x: fit_to(x, centers=x), "fewer centers"),
    "shapes": (
        "scattered",
        lambda x: fit_to(x, kernel="gaussian", epsilon=300 + x[:, 0]),
        "one epsilon",
    ),
    "symmetric": ("scattered", collocate_on, 'method="fd"'),
    "symmetric, centro": ("mirrored", collocate_on, "Thin the data"),
    "kansa": ("scattered", lambda x: collocate_on(x, method="kansa"), 'method="fd"'),
    "kansa, centro": ("mirrored", lambda x: collocate_on(x, method="kansa"), 'method="fd"'),
    "kansa, tall": ("scattered", lambda x: collocate_on(x, method="kansa", centers=x[::2]), '"fd"'),
    "derivative": ("scattered", laplacian_on, "neighbors="),
    "derivative, few rows": ("scattered", lambda x: laplacian_on(x, at=x[:5]), "neighbors="),
    "derivative, centro": ("mirrored", lambda x: laplacian_on(x, structure="centro"), "fewer"),
    "derivative, rings": ("rings", lambda x: laplacian_on(x, structure="circulant"), "fewer"),
    "kernels": ("scattered", kernels_on, "blocks of rows"),
    "kernels, centro": ("mirrored", lambda x: kernels_on(x, structure="centro"), "fewer"),
    "distances": ("scattered", rk.distance_matrix, "blocks of rows"),
}


@needs_proc
@pytest.mark.parametrize("name", TOO_LARGE)
def test_matrix_beyond_the_memory_is_refused_at_once_with_the_cure(name, large):
    """The cap makes every machine too small. Unlike the clock, a thread's time ignores the load."""
    points, work, cure = TOO_LARGE[name]
    start = time.thread_time()
    with room_for(4e9), pytest.raises(MemoryError, match=f"needs .*B of memory.*free.*{cure}"):
        work(large[points])
    assert time.thread_time() - start < 2


@needs_proc
@pytest.mark.parametrize(
    ("points", "options", "solver"),
    [
        ("scattered", {}, "fmm"),
        ("rings", {}, "fmm"),
        ("scattered", {"kernel": "wendland_c2", "epsilon": 300}, "sparse"),
    ],
)
def test_auto_takes_a_solver_that_fits_in_memory(points, options, solver, large):
    """Constant values leave nothing to iterate on."""
    with room_for(4e9):
        model = rk.fit(large[points], np.full(175_000, 7), **options)
    assert (model.report.solver, model([0.3, 0.4])) == (solver, pytest.approx(7))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_give_identical_values(method):
    models = [fit(solver) for solver in SOLVERS]
    batches = [QUERIES, np.tile(POINTS, (8, 1))]
    with multiprocessing.get_context(method).Pool(2) as pool:
        for model in models:
            for found, batch in zip(pool.map_async(model, batches).get(120), batches, strict=True):
                assert_array_equal(found, model(batch))
        refitted = pool.starmap_async(rk.Model.refit, [(m, 2 * VALUES) for m in models]).get(120)
    for model, solver in zip(refitted, SOLVERS, strict=True):
        assert_plain(model, solver, times=2)


@pytest.mark.parametrize("solver", ["dense", "centro", "circulant", "fmm"])
def test_the_plain_fit_is_scipys(solver):
    expected = RBFInterpolator(POINTS, VALUES)(QUERIES)
    assert_allclose(fit(solver)(QUERIES), expected, atol=TOLERANCE[solver])
