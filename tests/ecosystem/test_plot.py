"""The data in the artists, against SciPy and closed forms."""

import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
import rbfkit as rk
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline, RBFInterpolator
from scipy.spatial import ConvexHull, Delaunay
from scipy.spatial.distance import cdist

X = np.array([0, 1 / 3, 1, 2])
Y = np.array([1.0, -1, 2, 0])


@pytest.fixture(autouse=True)
def rendered(monkeypatch):
    """Every figure is drawn in the end, since matplotlib finds many faults only then."""
    plt.switch_backend("agg")
    monkeypatch.setitem(plt.rcParams, "figure.dpi", 40)
    yield
    try:
        for number in plt.get_fignums():
            plt.figure(number).canvas.draw()
    finally:
        plt.close("all")


def mesh_of(ax):
    mesh = ax.collections[0]
    return np.asarray(mesh.get_coordinates()).reshape(-1, 2), np.asarray(mesh.get_array()).ravel()


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def plane(points):
    return 1 + points @ np.arange(1, points.shape[1] + 1)


def test_curve_is_the_natural_spline_through_its_data():
    ax = rk.plot.model(rk.fit(X, Y, "cubic"))
    (x, y), data = ax.lines[0].get_data(), ax.lines[1].get_xydata()
    assert (x[0], x[-1], len(x) >= 1000) == (0, 2, True)
    assert y == pytest.approx(CubicSpline(X, Y, bc_type="natural")(x), abs=1e-12)
    assert data == pytest.approx(np.c_[X, Y], abs=1e-12)
    assert (ax.get_xlabel(), ax.get_ylabel(), legend_of(ax)) == ("x", "value", ["value", "data"])


def test_coarse_curve_keeps_its_corners():
    line = rk.plot.model(rk.fit(X, Y, "linear"), resolution=2).lines[0]
    assert line.get_xydata() == pytest.approx(np.c_[X, Y], abs=1e-12)


def test_operator_is_drawn_with_only_the_places_of_the_centres():
    ax = rk.plot.model(rk.fit(X, Y, "cubic"), op=rk.D(1), bounds=(0.2, 1.5))
    x, y = ax.lines[0].get_data()
    assert y == pytest.approx(CubicSpline(X, Y, bc_type="natural")(x, 1), abs=1e-12)
    assert list(ax.lines[1].get_xdata()) == [1 / 3, 1]
    assert legend_of(ax) == ["D(1) of value", "centres"]


@pytest.mark.parametrize("options", [{"smoothing": 1}, {"centers": [0.5, 1, 1.5]}])
def test_model_that_misses_its_data_does_not_invent_them(options):
    model = rk.fit(X, Y, "cubic", **options)
    assert legend_of(rk.plot.model(model)) == ["value", "centres"]
    ax = rk.plot.model(model, X, Y)
    assert (ax.lines[1].get_xydata() == np.c_[X, Y]).all()
    assert list(ax.lines[0].get_xdata()[[0, -1]]) == [0, 2]


def test_map_matches_scipy_and_fills_the_hull(scattered):
    points, values = scattered
    ax = rk.plot.model(rk.fit(points, values))
    where, z = mesh_of(ax)
    assert z == pytest.approx(RBFInterpolator(points, values)(where), abs=1e-10)
    assert (Delaunay(points).find_simplex(where, tol=1e-9) >= 0).all()
    assert ConvexHull(where).volume == pytest.approx(ConvexHull(points).volume, rel=2e-3)
    mesh, dots = ax.collections
    assert (dots.get_offsets() == points).all()
    assert np.asarray(dots.get_array()) == pytest.approx(values, abs=1e-10)
    assert dots.norm is mesh.norm
    assert (ax.get_xlabel(), ax.get_ylabel(), mesh.colorbar.ax.get_ylabel()) == ("x", "y", "value")


def test_bounds_give_the_whole_box(scattered):
    points, _ = scattered
    ax = rk.plot.model(rk.fit(points, plane(points)), bounds=[(-1, 1), (0, 4)], resolution=3)
    where, z = mesh_of(ax)
    assert where.tolist() == [[x, y] for y in (0, 2, 4) for x in (-1, 0, 1)]
    assert z == pytest.approx(plane(where))


def test_slice_of_a_grid_shows_the_points_on_it():
    points = rk.nodes.grid(3, 4, bounds=(0, 2))
    model = rk.fit(points, plane(points))
    ax = rk.plot.model(model, at=(2, None, 0, None), resolution=5)
    where, z = mesh_of(ax)
    assert z == pytest.approx(3 + where @ [2, 4])
    assert len(ax.collections[1].get_offsets()) == 9
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x[1]", "x[3]")
    assert ax.get_title() == "x[0] = 2, x[2] = 0"

    where, z = mesh_of(rk.plot.model(model, resolution=5))
    assert z == pytest.approx(8 + where @ [1, 2])
    (line,) = rk.plot.model(model, at=(0.5, 0, None, 0)).lines
    assert line.get_ydata() == pytest.approx(1.5 + 3 * line.get_xdata())


def test_surface_has_the_heights_of_the_model(scattered, monkeypatch):
    points, values = scattered
    ax, seen = plt.figure().add_subplot(projection="3d"), []
    draw = ax.plot_surface  # Its artist keeps the vertices private.
    monkeypatch.setattr(ax, "plot_surface", lambda *xyz, **k: seen.extend(xyz) or draw(*xyz, **k))
    assert rk.plot.surface(rk.fit(points, values), resolution=12, ax=ax) is ax
    x, y, z = (part.ravel() for part in seen)
    assert z == pytest.approx(RBFInterpolator(points, values)(np.c_[x, y]), abs=1e-10)
    assert np.transpose(ax.lines[0].get_data_3d()) == pytest.approx(np.c_[points, values])
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_zlabel()) == ("x", "y", "value")


def test_curve_shows_each_column():
    ax = rk.plot.model(rk.fit(X, np.outer(X, [1, 2, 3])))
    for slope, line in enumerate(ax.lines[:3], 1):
        assert line.get_ydata() == pytest.approx(slope * line.get_xdata(), abs=1e-12)
    assert legend_of(ax) == ["value[0]", "value[1]", "value[2]", "data"]


@pytest.mark.parametrize(
    ("part", "factor", "label"),
    [("real", 12, "Re value[1, 1]"), ("imag", -16, "Im value[1, 1]"), ("abs", 20, "|value[1, 1]|")],
)
def test_one_part_of_one_complex_column(scattered, part, factor, label):
    points, _ = scattered
    values = plane(points)[:, None, None] * np.arange(6).reshape(2, 3) * (3 - 4j)
    model = rk.fit(points, values)
    ax = rk.plot.model(model, points, values, column=(-1, 1), part=part, resolution=8)
    where, z = mesh_of(ax)
    assert z == pytest.approx(factor * plane(where))
    assert np.asarray(ax.collections[1].get_array()) == pytest.approx(factor * plane(points))
    assert ax.collections[0].colorbar.ax.get_ylabel() == label


def test_quad_model_and_data():
    x = X.astype(rk.quad)
    line, dots = rk.plot.model(rk.fit(x, 2 * x), x, 2 * x).lines
    assert line.get_ydata() == pytest.approx(2 * line.get_xdata())
    assert (dots.get_xydata() == np.c_[X, 2 * X]).all()


@pytest.mark.parametrize("method", ["symmetric", "kansa", "fd"])
def test_collocated_model_is_drawn_on_its_domain(method):
    inner, edge, _, _ = rk.nodes.fill(rk.nodes.Polar(1), n=120)
    conditions = [rk.Condition(inner, -4, rk.Laplacian()), rk.Condition(edge, 0)]
    ax = rk.plot.model(rk.collocate(conditions, "quintic", method=method), resolution=20)
    where, z = mesh_of(ax)
    assert z == pytest.approx(1 - (where**2).sum(axis=1), abs=1e-6)
    assert z.min() > -1e-6
    assert ax.collections[1].get_array() is None


def test_local_model_of_many_points_shows_some_and_says_so(rng):
    points = rng.random((5000, 2))
    ax = rk.plot.model(rk.fit(points, plane(points), solver="local"), resolution=10)
    where, z = mesh_of(ax)
    assert z == pytest.approx(plane(where))
    assert len(ax.collections[1].get_offsets()) == 2000
    assert legend_of(ax) == ["data (2,000 of 5,000)"]


@pytest.mark.parametrize("points", [[[1, 4]], [[1, 4], [2, 4], [3, 4]], [[0, 0], [1, 1], [2, 2]]])
def test_points_without_a_hull_get_a_box(points):
    ax = rk.plot.model(rk.fit(points, [7] * len(points), "linear"), resolution=4)
    where, z = mesh_of(ax)
    assert np.ptp(where, axis=0).min() > 0
    assert z == pytest.approx(7)
    assert ax.collections[0].norm(7) == pytest.approx(0.5)


def test_missing_rows_are_not_marked():
    points, values = np.r_[X, np.nan, 0.5], np.r_[Y, 1, np.nan]
    model = rk.fit(points, values, nan_policy="omit")
    dots = rk.plot.model(model, points, values).lines[1].get_xydata()
    assert (dots[np.isfinite(dots).all(axis=1)] == np.c_[X, Y]).all()


def test_power_curve_has_its_closed_form_and_its_zeros():
    ax = rk.plot.power(rk.fit(X, Y, "cubic"), resolution=5)
    power = dict(ax.lines[0].get_xydata())
    assert power[0.5] ** 2 == pytest.approx(33 / 1792)
    assert max(power[x] for x in X) < 1e-7
    assert ax.get_ylabel() == "power function"


def test_power_map_is_the_deviation_of_a_gaussian_process(scattered):
    points, values = scattered
    model = rk.fit(points, values, "matern12", epsilon=2, degree=-1)
    where, z = mesh_of(rk.plot.power(model, resolution=15))
    k = np.exp(-2 * cdist(points, where))
    explained = (k * np.linalg.solve(np.exp(-2 * cdist(points, points)), k)).sum(axis=0)
    assert z**2 == pytest.approx(1 - explained, abs=1e-12)


def test_nodes_show_each_boundary_and_its_normals():
    filled = rk.nodes.fill(rk.nodes.Polar(2, [rk.nodes.Polar(1)]), 0.3, precision="quad")
    ax = rk.plot.nodes(filled)
    interior, outer, inner = (np.hypot(*line.get_data()) for line in ax.lines[:3])
    assert len(interior) == len(filled.interior)
    assert (outer, inner) == (pytest.approx(2), pytest.approx(1))
    (arrows,) = ax.collections
    feet, directions = np.c_[arrows.X, arrows.Y], np.c_[arrows.U, arrows.V]
    radii = np.hypot(*feet.T)[:, None]
    assert len(feet) == len(filled.boundary)
    outward = np.where(radii > 1.5, 1, -1) * feet / radii
    assert directions / np.hypot(*directions.T)[:, None] == pytest.approx(outward)
    assert legend_of(ax) == ["interior", "boundary 0", "boundary 1", "normals"]
    assert ax.get_aspect() == 1


def test_nodes_in_one_and_three_dimensions():
    assert (rk.plot.nodes(X).lines[0].get_xdata() == X).all()
    sphere = rk.nodes.sphere(500)
    ax = rk.plot.nodes(sphere, 7 * sphere)
    assert (np.transpose(ax.lines[0].get_data_3d()) == sphere).all()
    assert (ax.get_zlabel(), legend_of(ax)) == ("z", ["nodes", "normals (300 of 500)"])


def test_greedy_selection_shows_its_points():
    chosen = rk.nodes.greedy(rk.nodes.halton(50, 2), 9, full_output=True)
    assert (rk.plot.nodes(chosen).lines[0].get_xydata() == chosen.points).all()


def gaussian(points, values, epsilon):
    return RBFInterpolator(points, values, kernel="gaussian", epsilon=epsilon, degree=-1)


def test_errors_are_those_of_leaving_each_point_out(scattered):
    points, values = scattered
    ax = rk.plot.epsilon(points, values, "gaussian", [9, 4], degree=-1)
    twin = ax.figure.axes[1]
    assert list(ax.lines[0].get_xdata()) == [4, 9]
    for (epsilon, error), condition in zip(
        ax.lines[0].get_xydata(), twin.lines[0].get_ydata(), strict=True
    ):
        fits = (gaussian(np.delete(points, k, 0), np.delete(values, k), epsilon) for k in range(60))
        misses = [fit(points)[k] - values[k] for k, fit in enumerate(fits)]
        assert error == pytest.approx(np.sqrt(np.mean(np.square(misses))), rel=1e-6)
        exact = np.linalg.cond(np.exp(-((epsilon * cdist(points, points)) ** 2)))
        assert exact / 5 < condition < exact * 5
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("epsilon", "RMS leave-one-out error")
    assert legend_of(ax) == ["gaussian, double"]


def test_true_error_of_complex_columns(scattered, rng):
    points, values = scattered
    tests, factors = rng.random((40, 2)), [1, 3 + 4j]
    truth = rk.datasets.franke(tests)
    options = {"reference": (tests, np.outer(truth, factors)), "norm": "max", "degree": -1}
    ax = rk.plot.epsilon(points, np.outer(values, factors), epsilons=[5], **options)
    expected = 5 * abs(gaussian(points, values, 5)(tests) - truth).max()
    assert ax.lines[0].get_ydata() == pytest.approx([expected])
    assert ax.get_ylabel() == "largest error"


def test_true_error_keeps_the_digits_of_quad():
    x = rk.nodes.chebyshev(30, precision="quad")[:, 0]
    ax = rk.plot.epsilon(x, np.sin(x), epsilons=["0.7"], reference=(x / 3, np.sin(x / 3)))
    assert 0 < ax.lines[0].get_ydata()[0] < 1e-17


def test_doubtful_fits_are_crossed_and_precisions_share_their_axes(scattered):
    ax = rk.plot.epsilon(*scattered, epsilons=[0.5, 8])
    rk.plot.epsilon(*scattered, epsilons=[0.5, 8], precision="quad", ax=ax)
    double, crosses, quad, swings = ax.lines
    assert swings.get_xydata().tolist() == quad.get_xydata()[:1].tolist()  # Runge's phenomenon
    assert crosses.get_xydata().tolist() == double.get_xydata()[:1].tolist()
    assert legend_of(ax) == ["gaussian, double", "gaussian, quad", "not to be trusted"]
    (_, twin) = ax.figure.axes
    assert twin.lines[1].get_ydata()[0] > 1e3 * twin.lines[0].get_ydata()[0]


def test_failed_fit_leaves_a_gap_unless_all_fail(scattered):
    strict = rk.solvers.Dense(mu=0, safe=False)
    curve, crosses = rk.plot.epsilon(*scattered, epsilons=[0.1, 8], solver=strict).lines
    assert list(np.isnan(curve.get_ydata())) == [True, False]
    assert list(crosses.get_xdata()) == [0.1]
    with pytest.raises(rk.SolveError):
        rk.plot.epsilon(*scattered, epsilons=[0.1], solver=strict)


def test_default_epsilons_follow_the_units_and_surround_the_best(scattered):
    points, values = scattered
    metres, kilometres = (rk.plot.epsilon(points * k, values).lines[0] for k in (1000, 1))
    assert metres.get_xdata() * 1000 == pytest.approx(kilometres.get_xdata(), rel=1e-3)
    assert np.argmin(kilometres.get_ydata()) == 12


def test_conflicting_repeats_warn_once():
    with pytest.warns(rk.DataWarning) as caught:
        rk.plot.epsilon([*X, 0], [*Y, 5], epsilons=[1, 2, 3])
    assert [warning.filename for warning in caught] == [__file__]


def test_given_axes_need_no_pyplot_figure():
    ax = Figure().add_subplot()
    assert rk.plot.model(rk.fit(X, Y), ax=ax) is ax
    assert plt.get_fignums() == []


SQUARE = rk.nodes.grid(3, 2)
CURVE, MAP = rk.fit(X, Y), rk.fit(SQUARE, plane(SQUARE))
WIDE = rk.fit(SQUARE, np.ones((9, 11)))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: rk.plot.model(X), "Give what rk.fit"),
        (lambda: rk.plot.model(MAP, ax=[]), "one matplotlib Axes"),
        (lambda: rk.plot.model(MAP, ax=Figure().add_subplot(projection="3d")), "is flat"),
        (lambda: rk.plot.surface(MAP, ax=Figure().add_subplot()), "needs 3-D axes"),
        (lambda: rk.plot.surface(CURVE), "use rk.plot.model"),
        (lambda: rk.plot.model(WIDE), "11 columns.*column=0"),
        (lambda: rk.plot.model(WIDE, at=(None, 0)), "room for 10"),
        (lambda: rk.plot.model(WIDE, column=11), r"shape \(11,\)"),
        (lambda: rk.plot.model(MAP, column=0), "Leave it out"),
        (lambda: rk.plot.model(MAP, part="phase"), "real"),
        (lambda: rk.plot.model(MAP, at=(0, 0)), "None for one or two"),
        (lambda: rk.plot.model(MAP, at=0.5), "each of the 2 axes"),
        (lambda: rk.plot.model(MAP, at=(None, np.nan)), "finite coordinates"),
        (lambda: rk.plot.model(MAP, bounds=(1, 0)), "low < high"),
        (lambda: rk.plot.model(MAP, resolution=1), "2 or more"),
        (lambda: rk.plot.model(MAP, X), "is 2-dimensional"),
        (lambda: rk.plot.model(MAP, values=Y), "without points"),
        (lambda: rk.plot.model(MAP, SQUARE, Y), r"Give \(9,\)"),
        (lambda: rk.plot.power(rk.fit(X, Y, centers=X[:3])), "no power function"),
        (lambda: rk.plot.nodes(np.ones((5, 4))), "up to three"),
        (lambda: rk.plot.nodes(np.ones((0, 2))), "at least one point"),
        (lambda: rk.plot.nodes([[0, 0], [np.nan, 1]]), r"points\[1\]"),
        (lambda: rk.plot.nodes(SQUARE, SQUARE[:3]), "one for each point"),
        (lambda: rk.plot.nodes(rk.nodes.fill(rk.nodes.Polar(1), 1), SQUARE), "its own normals"),
        (lambda: rk.plot.epsilon(X, Y, "cubic"), "no shape"),
        (lambda: rk.plot.epsilon(X, Y, epsilon=1), "as epsilons"),
        (lambda: rk.plot.epsilon(X, Y, epsilons=[0, 1]), "above 0"),
        (lambda: rk.plot.epsilon(X, Y, reference=np.sin), "a pair"),
        (lambda: rk.plot.epsilon(X, Y, reference=(X, Y[:, None])), r"Give \(4,\)"),
        (lambda: rk.plot.epsilon(X, Y, reference=(X, Y * np.nan)), "not finite"),
        (lambda: rk.plot.epsilon(X, Y, norm="l1"), "rms"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_figure(draw, message):
    with pytest.raises(rk.InputError, match=message):
        draw()
    assert plt.get_fignums() == []


def test_picture_too_large_for_memory_is_refused():
    with pytest.raises(MemoryError, match="Lower the resolution"):
        rk.plot.model(MAP, resolution=10**7)


def test_matplotlib_is_needed_only_to_draw():
    code = "import sys; sys.modules['matplotlib'] = None; import rbfkit.plot as p; p.nodes([0, 1])"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError: This needs matplotlib. Install it with: pip install" in result.stderr


def test_a_region_across_longitude_180_is_drawn_in_one_piece(rng):
    points = rng.uniform([170, -10], [190, 10], (60, 2))
    given = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
    ax = rk.plot.model(rk.fit(given, points[:, 1] / 10, geometry="sphere"))
    np.testing.assert_allclose(ax.get_xlim(), [points[:, 0].min(), points[:, 0].max()])
    np.testing.assert_allclose(ax.collections[1].get_offsets(), points)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("longitude", "latitude")


def test_points_all_around_get_the_whole_period_and_the_poles(rng):
    hours = np.arange(1, 24, 3)
    ax = rk.plot.model(rk.fit(hours, np.cos(hours), geometry=rk.Periodic(24)))
    assert ax.lines[0].get_xdata()[[0, -1]].tolist() == [0, 24]
    points = rng.uniform([-180, -80], [180, 80], (200, 2))
    ax = rk.plot.power(rk.fit(points, points[:, 1], geometry="sphere"), resolution=20)
    assert (ax.get_xlim(), ax.get_ylim()) == ((-180, 180), (-90, 90))


def test_std_map_is_that_of_a_gaussian_process(scattered):
    points, values = scattered
    both = np.c_[values, 10 * values]
    model = rk.fit(points, both, "matern12", epsilon=2, degree=-1, smoothing=0.1)
    inverse = np.linalg.inv(np.exp(-2 * cdist(points, points)) + 0.1 * np.eye(60))
    for noise, sigma, added in (False, None, 0), (True, None, 0.1), (True, 3, 0.9):
        ax = rk.plot.std(model, noise=noise, sigma=sigma, column=1, resolution=15)
        where, z = mesh_of(ax)
        k = np.exp(-2 * cdist(points, where))
        variance = 1 - (k * (inverse @ k)).sum(axis=0) + added
        assert z**2 == pytest.approx(100 * (values @ inverse @ values) / 60 * variance)
    assert np.asarray(ax.collections[1].get_offsets()) == pytest.approx(points)
    assert legend_of(rk.plot.std(model, at=(None, 0.5))) == ["std of value[0]", "std of value[1]"]
    with pytest.raises(rk.InputError, match="column=0"):
        rk.plot.std(model)


def test_an_approximate_model_is_labelled_and_draws_no_warning(rng):
    points = rng.random((2500, 2))
    values, options = rk.datasets.franke(points), {"smoothing": 0.01, "solver": "fmm"}
    model = rk.fit(points, values, "matern12", epsilon=3, **options)
    exact = rk.fit(points, values, "matern12", epsilon=3, smoothing=0.01, solver="dense")
    for name in ("power", "std"):
        ax = getattr(rk.plot, name)(model, at=(None, 0.5), resolution=30)
        x, y = ax.lines[0].get_data()
        assert y == pytest.approx(getattr(exact, name)(np.c_[x, 0 * x + 0.5]), rel=0.1)
        assert ax.get_ylabel().endswith("(approximate)")
    ax = rk.plot.epsilon(points, values, "matern12", [3], **options)
    (curve,) = ax.lines  # and no cross
    assert curve.get_ydata() == pytest.approx([np.sqrt(np.mean(exact.loo_errors() ** 2))], rel=0.1)


def test_a_drift_is_drawn_at_a_constant_or_a_function(scattered, rng):
    points, height = scattered[0], rng.random(60)
    model = rk.fit(points, plane(points) + 5 * height, drift=height)
    ax = rk.plot.model(model, drift=2, resolution=5)
    where, z = mesh_of(ax)
    assert z == pytest.approx(plane(where) + 10)
    assert ax.collections[1].get_array() is None  # The data were measured at other heights.
    where, z = mesh_of(rk.plot.model(model, drift=lambda x: x[:, 0] ** 2, resolution=5))
    assert z == pytest.approx(plane(where) + 5 * where[:, 0] ** 2)
    assert mesh_of(rk.plot.model(model, op=rk.D(0, 1), resolution=5))[1] == pytest.approx(2)
    model = rk.fit(*scattered, drift=height)
    for name in ("power", "std"):
        where, z = mesh_of(getattr(rk.plot, name)(model, drift=[2], resolution=5))
        assert z == pytest.approx(getattr(model, name)(where, drift=2))


@pytest.mark.parametrize("name", ["model", "surface", "power", "std"])
def test_a_drift_without_covariates_is_refused(name, scattered, rng):
    model = rk.fit(*scattered, drift=(height := rng.random(60)))
    for drift in (None, height):
        with pytest.raises(rk.InputError, match="one number to use everywhere, or a function"):
            getattr(rk.plot, name)(model, drift=drift)
    with pytest.raises(rk.InputError, match="without a drift"):
        getattr(rk.plot, name)(rk.fit(*scattered), drift=1)
    assert not plt.get_fignums()


def test_validation_parts_the_errors_at_the_95_percent_lines(scattered, rng):
    points, values = scattered
    noisy = np.c_[values, values + rng.normal(0, 0.1, 60)]
    noisy[4], noisy[9, 1] = np.nan, 1.5
    result = rk.cross_validate(points, noisy, smoothing=0.1, nan_policy="omit")
    ax = rk.plot.validation(result, column=1)
    inside, outside, upper, lower = (line.get_xydata() for line in ax.lines)
    pairs = np.c_[result.std[:, 1], result.errors[:, 1]]
    assert outside == pytest.approx(pairs[abs(pairs[:, 1]) > 1.96 * pairs[:, 0]])
    assert (len(inside) + len(outside), len(outside) > 0) == (59, True)
    assert upper[:, 1] == pytest.approx(1.959964 * upper[:, 0])
    assert lower[:, 1] == pytest.approx(-upper[:, 1])
    assert ax.get_title().startswith(f"{result.coverage[1]:.1%} inside")


def test_validation_of_many_heavy_tailed_errors_shows_their_percentiles(rng):
    std = np.exp(rng.uniform(0, 4, 100_000))
    errors = std * rng.standard_t(2, 100_000)
    ax = rk.plot.validation(rk.Validation(errors, std, 1.0, 0.8, np.zeros(100_000, int)))
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "asinh")
    x, y = ax.lines[4].get_data()
    assert np.mean(y / x) == pytest.approx(4.303, rel=0.05)  # from a table of Student's t
    assert ax.get_ylim()[0] < errors.min() < errors.max() < ax.get_ylim()[1]


def test_validation_of_constant_values_and_of_what_cannot_be_drawn(scattered):
    points, values = scattered
    assert rk.plot.validation(rk.cross_validate(points, 0 * values)).get_title().startswith("100")
    for result, message in [
        (rk.cross_validate(points, values, centers=points[:9]), "no standard deviations"),
        (rk.cross_validate(points, values * 1j), "complex"),
        (rk.cross_validate(points, np.c_[values, values]), "The result has 2 columns"),
        (rk.fit(points, values), "what rk.cross_validate returns"),
    ]:
        with pytest.raises(rk.InputError, match=message):
            rk.plot.validation(result)
