"""A model that leaves its values between the points says so, and a sound one says nothing."""

import re

import numpy as np
import pytest
import rbfkit as rk
from between import (
    KERNELS,
    LAYOUTS,
    SOLVERS,
    awkward_outcomes,
    awkward_problem,
    outcome,
    overshoot,
    smooth_outcomes,
)
from scipy.interpolate import RBFInterpolator

franke = rk.datasets.franke
CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
GRID = rk.nodes.grid(201, 2, bounds=(0, 1))
NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"


def swing(call):
    """The model, and the value, place and rows that its one warning names."""
    model, (message,) = outcome(call)
    value, place = re.search(rf"swings to ({NUMBER}) at \((.*?)\)", message).groups()
    rows = [int(row) for row in re.findall(r"(?:points|centers)\[(\d+)\]", message)]
    return model, float(value), np.array(place.split(","), float), rows


def stays_within(model, values, queries=GRID):
    return abs(model(queries) - (max(values) + min(values)) / 2).max() <= np.ptp(values)


def with_a_bad_pair(count=300, gap=1e-5):
    points = rk.nodes.halton(count, 2)
    return np.vstack([points, points[5] + gap]), np.append(franke(points), franke(points[5]) + 1)


@pytest.mark.parametrize("gap", [1e-3, 1e-5])
def test_the_warning_gives_the_size_the_place_the_rows_and_two_cures(gap):
    points, values = np.vstack([CORNERS, [0.5, 0.5], [0.5 + gap, 0.5]]), np.r_[1:5, 2, 3]
    _, value, place, rows = swing(lambda: rk.fit(points, values))
    peer = RBFInterpolator(points, values)
    assert value == pytest.approx(peer([place])[0], rel=0.01)
    assert abs(value - 2.5) > 0.9 * abs(peer(GRID) - 2.5).max()
    assert rows == [4, 5]
    assert stays_within(rk.fit(points, values, smoothing="auto"), values)
    assert stays_within(rk.fit(points[:5], values[:5]), values)


@pytest.mark.parametrize("kernel", ["thin_plate_spline", "auto"])
def test_a_search_prefers_what_stays_within_two_lines_that_disagree(kernel):
    x = np.linspace(0, 1, 100)
    points = np.vstack([np.c_[x, 0 * x + 0.5], np.c_[x, 0 * x + 0.501], CORNERS])
    values = np.repeat([0, 1, 0], [100, 100, 4])
    assert abs(swing(lambda: rk.fit(points, values))[1]) > 100
    assert stays_within(rk.fit(points, values, kernel, smoothing="auto"), values)


def test_soundings_do_not_rise_above_the_sea_unannounced(public_data):
    table = np.loadtxt(public_data / "baja-bathymetry.csv.xz", delimiter=",", skiprows=1)
    points, depths = table[:, :2], table[:, 2]
    model, value, place, _ = swing(lambda: rk.fit(points, depths))
    assert abs(value - (depths.min() + depths.max()) / 2) > np.ptp(depths)
    assert model(place) == pytest.approx(value, rel=0.05)


@pytest.mark.parametrize("precision", ["double", "double-double", "quad"])
def test_collocation_of_values_warns_as_a_fit_does(precision):
    points, values = with_a_bad_pair(40, 1e-7 if precision != "double" else 1e-3)
    condition = rk.Condition(points, values)
    fitted = swing(lambda: rk.fit(points, values, "cubic", precision=precision))
    collocated = swing(lambda: rk.collocate(condition, "cubic", precision=precision))
    assert (fitted[1], fitted[3]) == (collocated[1], collocated[3]) == (fitted[1], [5, 40])


@pytest.mark.parametrize("method", ["symmetric", "kansa"])
def test_an_equation_takes_its_range_from_its_conditions(method):
    """With a source of 4 and 0 on the circle, the solution is r^2 - 1, and sound."""
    edge = np.exp(2j * np.pi * np.arange(40) / 40).view(float).reshape(-1, 2)
    inside = 2 * rk.nodes.halton(200, 2) - 1
    inside = inside[np.hypot(*inside.T) < 0.93]
    conditions = [rk.Condition(inside, 4, rk.Laplacian()), rk.Condition(edge, 0)]
    model = rk.collocate(conditions, "quintic", method=method)
    assert model([0, 0]) == pytest.approx(-1, abs=1e-3)
    pair = rk.Condition([[0.3, 0.3], [0.3001, 0.3]], [0, 1])
    assert outcome(lambda: rk.collocate([*conditions, pair], "quintic", method=method))[1]


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "dense"},
        {"solver": "fmm"},
        {"solver": "local"},
        {"solver": "sparse", "kernel": "wendland_c2", "epsilon": 5},
        {"geometry": "sphere"},
        {"geometry": rk.Periodic([2, 2])},
        {"scale": [1, 3]},
        {"precision": "double-double"},
    ],
    ids=str,
)
def test_refit_is_checked_anew_and_the_cures_work(options, tmp_path):
    points, values = with_a_bad_pair(gap=1e-3)
    rk.fit(points, franke(points), **options).save(tmp_path / "sound.rbf")
    model, value, place, rows = swing(lambda: rk.load(tmp_path / "sound.rbf").refit(values))
    assert rows == [5, 300]
    assert model(place) == pytest.approx(value, rel=0.02)
    assert not model.refit(franke(points)).report.warnings
    inside = 0.05 + 0.9 * GRID[::7]
    assert stays_within(rk.fit(points[:-1], values[:-1], **options), values, inside)
    assert stays_within(rk.fit(points, values, smoothing="auto", **options), values, inside)


def test_a_wild_column_is_named():
    points, values = with_a_bad_pair()
    with pytest.warns(rk.AccuracyWarning, match="in column 1"):
        rk.fit(points, np.column_stack([1e9 * franke(points), 1e-9 * values + 1]))


def test_a_centre_with_no_data_is_named_and_the_cures_work():
    rng = np.random.default_rng(0)
    points = rng.random((3000, 2))
    points = points[~(points > 0.6).all(axis=1)]
    values = franke(points) + 0.01 * rng.normal(size=len(points))
    centers = rk.nodes.grid(15, 2, bounds=(0, 1))
    (row,) = swing(lambda: rk.fit(points, values, centers=centers))[3]
    assert (centers[row] > 0.6).all()
    assert stays_within(rk.fit(points, values, centers=centers, smoothing="auto"), values)
    kept = centers[~(centers > 0.6).all(axis=1)]
    assert stays_within(rk.fit(points, values, centers=kept), values)


@pytest.mark.parametrize("options", [{}, {"kernel": "cubic"}, {"solver": "local"}], ids=str)
def test_a_far_row_is_named_and_removing_it_works(options, rng):
    square = rng.random((1000, 2))
    points, values = np.vstack([500 * square + [5e5, 6e6], [0, 0]]), np.append(franke(square), 0.5)
    (message,) = outcome(lambda: rk.fit(points, values, **options))[1]
    assert "points[1000] lies far from the rest" in message
    assert not rk.fit(points[:-1], values[:-1], **options).report.warnings


def test_the_diagnostics_of_a_regularised_fit_name_a_precision_that_serves():
    points, queries = rk.nodes.halton(100, 2, start=1), rk.nodes.halton(5, 2, start=777)
    arguments = points, np.sin(points @ [1, 2]), "gaussian"
    model = rk.fit(*arguments, epsilon=1, degree=-1)
    for diagnose, right in [
        (lambda m: m.lebesgue(queries), 309.077),
        (lambda m: m.power(queries), 1.949e-9),
        (lambda m: m.loo_errors(), 4.11e-8),
    ]:
        with pytest.warns(rk.AccuracyWarning, match="regularised fit") as caught:
            diagnose(model)
        precision = re.search('precision="(.*?)"', str(caught[0].message))[1]
        cured = rk.fit(*arguments, epsilon=1, degree=-1, precision=precision)
        assert float(abs(diagnose(cured)).max()) == pytest.approx(right, rel=0.01)


def test_a_regularised_differentiation_matrix_names_a_precision_that_serves():
    points, options = rk.nodes.chebyshev(30), {"kernel": "gaussian", "epsilon": 2, "degree": -1}
    with pytest.warns(rk.AccuracyWarning, match="regularised fit") as caught:
        rk.differentiation_matrix(points, rk.D(2), **options)
    precision = re.search('precision="(.*?)"', str(caught[0].message))[1]
    matrix = rk.differentiation_matrix(points, rk.D(2), precision=precision, **options)
    assert np.linalg.eigvals(matrix.astype(float)[1:-1, 1:-1]).real.max() < 0


def test_the_cure_for_a_wide_support_at_a_large_size_works(rng):
    points = rng.random((150_000, 2))
    with pytest.raises(MemoryError) as caught:
        rk.fit(points, franke(points), "wendland_c2", epsilon=2, solver="dense")
    assert re.findall('solver="(.*?)"', str(caught.value)) == ["fmm", "local"]
    model = rk.fit(points, franke(points), "wendland_c2", epsilon=2, solver="local")
    assert abs(model(0.1 + 0.8 * GRID) - franke(0.1 + 0.8 * GRID)).max() < 1e-3


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_model_is_both_wild_and_silent(layout, solver):
    found = list(awkward_outcomes(range(5), [layout], solvers=[solver]))
    assert len(found) >= 8
    assert [key for key, size, raised in found if size > 0.55 and not raised] == []


@pytest.mark.parametrize("layout", LAYOUTS)
def test_automatic_smoothing_cures_each_kind_of_awkward_points(layout):
    cured = 0
    for key, _, raised in awkward_outcomes(range(3), [layout], solvers=["dense"]):
        if any('smoothing="auto"' in message for message in raised):
            points, values, options = awkward_problem(*key)
            model = rk.fit(points, values, smoothing="auto", **options)
            assert overshoot(model, points, values, np.random.default_rng(0)) < 0.55
            cured += 1
    assert cured > 0


@pytest.mark.parametrize("kernel", [*KERNELS, "wendland_c2"])
def test_well_resolved_functions_draw_no_warning(kernel):
    assert [found for found in smooth_outcomes(range(3), [kernel]) if found[1]] == []


def test_a_polynomial_and_a_signed_distance_may_leave_their_values():
    x = np.r_[-10:-8:10j, 8:10:10j]
    assert rk.fit(x, x**2, "quintic")(0) == pytest.approx(0, abs=1e-8)
    sphere = rk.nodes.sphere(300)
    points = np.vstack([sphere, 0.95 * sphere, 1.05 * sphere])
    assert rk.fit(points, np.repeat([0, -0.05, 0.05], 300), "cubic")([0, 0, 0]) < -0.3
