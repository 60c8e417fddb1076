"""Model files in each format, as earlier code wrote them. They are never written again.

Each `format-4-<solver>-<precision>.rbf` holds `every_solver.field` on five rings of 12, fitted with
`every_solver.options_for`; the local one has 20 neighbours.
"""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from bounded_twin import least_norm
from every_solver import SOLVERS, disk_problem, options_for
from kriging_twin import Twin
from numpy.testing import assert_allclose, assert_array_equal
from paths import DATA
from problems import WAVE, error, mixed_square
from reference import PRECISIONS
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

KEPT = [(s, p) for s in SOLVERS for p in (PRECISIONS if s in SOLVERS[:3] else ["double"])]
POINTS, VALUES, QUERIES = disk_problem(5, 12)


def wendland_fit():
    def basis(x):
        r = np.minimum(options_for("sparse")["epsilon"] * cdist(x, POINTS), 1)
        return np.column_stack([(1 - r) ** 4 * (4 * r + 1), np.ones(len(x)), x])

    top = basis(POINTS)
    system = np.vstack([top, np.pad(top[:, -3:].T, [(0, 0), (0, 3)])])
    return basis(QUERIES) @ np.linalg.solve(system, np.pad(VALUES, (0, 3)))


@pytest.mark.parametrize(("solver", "precision"), KEPT)
def test_each_solver_and_precision_opens_whole(solver, precision):
    model = rk.load(DATA / f"format-4-{solver}-{precision}.rbf")
    assert (model.report.solver, model.precision) == (solver, precision)
    expected = wendland_fit() if solver == "sparse" else RBFInterpolator(POINTS, VALUES)(QUERIES)
    tolerance = {"fmm": 1e-5, "local": 1e-2}.get(solver, 1e-9)
    assert_allclose(model(QUERIES), expected, atol=tolerance)
    assert_allclose(model(POINTS), VALUES, atol=min(tolerance, 1e-6))
    assert_allclose(model.refit(-VALUES)(QUERIES), -expected, atol=tolerance)
    if precision != "double":
        assert float(np.abs(model(POINTS.astype(rk.quad)) - VALUES).max()) < 1e-28


@pytest.mark.parametrize("version", [4, 5])
@pytest.mark.parametrize("name", ["sphere", "periodic"])
def test_each_geometry_opens_whole(name, version):
    """The points are those above, times 60 and moved to longitude 180, with the scale [2, 2]."""

    def embedded(x):
        lon, lat = np.radians(60 * x + [180, 0]).T
        if name == "periodic":
            return np.column_stack([np.cos(lon), np.sin(lon), lat])
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    model = rk.load(DATA / f"format-{version}-{name}.rbf")
    assert model.geometry == ("sphere" if name == "sphere" else rk.Periodic([360, None]))
    assert model.scale.tolist() == [2, 2]
    expected = RBFInterpolator(embedded(POINTS), VALUES)(embedded(QUERIES))
    assert_allclose(model(60 * QUERIES - [180, 0]), expected, atol=1e-9)
    assert_allclose(model.centers, 60 * POINTS + [180, 0], atol=1e-13)


def test_format_1_stays_readable(precision):
    """Each file holds the fit below, with a repeated point and a row of NaN after the twelve."""
    points = np.array([(i + j / 8, 3 * j - i / 4) for i in range(4) for j in range(3)])
    values = np.column_stack([points[:, 0] ** 2, points.prod(axis=1)])
    model = rk.load(DATA / f"format-1-dense-{precision}.rbf")
    smoothing = np.where(np.arange(12) == 0, 0.125, 0.25)
    options = {"kernel": "multiquadric", "epsilon": 1.5, "degree": 1, "smoothing": smoothing}
    expected = RBFInterpolator(points * [1, 0.5], values, **options)(points / 2 * [1, 0.5])
    assert_allclose(model(points / 2), expected, atol=1e-12)
    assert (model.precision, model.report.merged, model.report.omitted) == (precision, 1, 1)
    doubled = np.vstack([values, values[0], [np.nan, 0]]) * 2
    assert_allclose(model.refit(doubled)(points / 2), 2 * expected, atol=1e-12)


def test_format_1_says_what_it_lacks_for_diagnostics():
    with pytest.raises(rk.InputError, match="Call refit with its values first"):
        rk.load(DATA / "format-1-dense-double.rbf").loo_errors()


@pytest.mark.parametrize("name", ["circulant", "shapes", "least-squares", "search"])
def test_format_2_files_still_open(name):
    """Each holds x + 2 y + sin(x y) / 10, near (1000, 0), on five rings of 12 with one more row."""
    model = rk.load(DATA / f"format-2-{name}.rbf")
    x, y = 0.8 * np.cos(np.arange(20.0) * [[1], [2]]) / np.sqrt(2)
    queries = np.column_stack([x + 1000, y])
    assert_allclose(model(queries), x + 2 * y + np.sin(x * y) / 10, atol=2e-3)
    assert model.loo_errors().shape == (60,)
    assert model.report.omitted == 1
    assert bool(model.report.candidates) == (name == "search")


def test_pickle_of_format_4_still_opens():
    """It holds the thin plate spline of the values and their doubles, as complex numbers."""
    model = pickle.loads((DATA / "format-4.pickle").read_bytes())
    assert_allclose(model(QUERIES), (1 + 2j) * RBFInterpolator(POINTS, VALUES)(QUERIES), atol=1e-9)


def test_format_4_of_collocated_values_keeps_a_row_for_each_measurement():
    """Each point above is measured twice, with the smoothing 0.1."""
    model = rk.load(DATA / "format-4-collocated-values.rbf")
    expected = RBFInterpolator(POINTS, VALUES, smoothing=0.05)(QUERIES)
    assert_allclose(model(QUERIES), expected, atol=1e-9)
    assert_allclose(model.refit([-VALUES, -VALUES])(QUERIES), -expected, atol=1e-9)
    assert model.loo_errors().shape == (120,)


@pytest.mark.parametrize("name", ["dense", "circulant", "fmm", "local", "conditions", "centers"])
def test_format_5_of_values_opens_whole(name):
    """The last has the points as centres, in quad."""
    model = rk.load(DATA / f"format-5-{name}.rbf")
    expected = RBFInterpolator(POINTS, VALUES)(QUERIES)
    tolerance = {"fmm": 1e-5, "local": 1e-2}.get(name, 1e-9)
    assert_allclose(model(QUERIES), expected, atol=tolerance)
    assert_allclose(model.refit(-VALUES)(QUERIES), -expected, atol=tolerance)
    assert model.report.reason


@pytest.mark.parametrize("method", ["symmetric", "kansa", "fd"])
def test_format_5_of_equations_opens_whole(method):
    """Each holds the solution for mixed_square(WAVE, 9), with septic and degree 4."""
    model = rk.load(DATA / f"format-5-{method}.rbf")
    assert error(model, WAVE, QUERIES) < 3e-3
    values = [condition.values for condition in mixed_square(WAVE, 9)]
    assert_allclose(model.refit(values)(QUERIES), model(QUERIES), atol=1e-6)


@pytest.mark.parametrize("path", sorted(DATA.glob("*.rbf")), ids=lambda path: path.stem)
def test_every_kept_file_is_saved_again_without_loss(path, tmp_path):
    model = rk.load(path)
    model.save(tmp_path / "m.rbf")
    again = rk.load(tmp_path / "m.rbf")
    queries = 0.99 * model.centers[:9] + 0.01 * model.centers[1:10]
    drift = 1 if model.drift_coefficients.size else None
    assert_array_equal(again(queries, drift=drift), model(queries, drift=drift))
    assert again.report == model.report


def test_gradients_and_constraints_open_whole():
    """The first ten points were given the slope 1 along x, and the middle a value and a ceiling."""
    gradients = np.where((np.arange(60) < 10)[:, None] & [True, False], 1.0, np.nan)
    rows = [
        rk.Condition(POINTS, VALUES),
        rk.Condition(POINTS[:10], 1, rk.D(1, 0)),
        rk.Condition([[0.01, 0.02]], VALUES.mean()),
    ]
    ceiling = rk.Inequality(0.5 * POINTS[10:] + 0.011, upper=np.median(VALUES))
    expected = least_norm(rows, [ceiling], QUERIES, "cubic", 1, smoothing=1e-3)
    model = rk.load(DATA / "format-5-constraints.rbf")
    assert model.report.active > 0
    assert_allclose(model(QUERIES), expected, atol=1e-7)
    assert_allclose(model.refit(VALUES, gradients=gradients)(QUERIES), expected, atol=1e-7)


def test_a_reduced_model_opens_whole():
    model = rk.load(DATA / "format-5-reduced.rbf")
    rows = [np.flatnonzero((center == POINTS).all(axis=1))[0] for center in model.centers]
    assert len(rows) < 40
    assert_allclose(model(QUERIES), RBFInterpolator(POINTS[rows], VALUES[rows])(QUERIES), atol=1e-9)
    assert abs(model.refit(-VALUES)(POINTS) + VALUES).max() <= 0.05 * np.ptp(VALUES)


def test_a_spline_opens_whole():
    x = POINTS[:, :1] + np.arange(60)[:, None]
    model, queries = rk.load(DATA / "format-5-spline.rbf"), np.linspace(-3, 63, 99)[:, None]
    assert_allclose(model(queries), RBFInterpolator(x, VALUES, kernel="cubic")(queries), atol=1e-8)


def test_sigma_drift_and_outliers_open_whole():
    """Row 20 was given 5 more than its value."""
    drift, sigma, kept = np.cos(7 * np.arange(60)), 1 + np.arange(60) % 3 / 2, np.arange(60) != 20
    known = {"smoothing": 1e-3 * sigma[kept] ** 2, "drift": drift[kept, None]}
    twin = Twin(POINTS[kept], (VALUES + 2 * drift)[kept], "thin_plate_spline", **known)
    model, at = rk.load(DATA / "format-5-measured.rbf"), np.ones((len(QUERIES), 1))
    assert model.report.outliers == (20,)
    assert_allclose(model(QUERIES, drift=at), twin.mean(QUERIES, at), atol=1e-9)
    assert_allclose(model.std(QUERIES, drift=at), twin.std(QUERIES, at))
