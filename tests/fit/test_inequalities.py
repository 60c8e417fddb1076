"""Fits with bounds, against the quadratic programme solved by SciPy."""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from bounded_twin import least_norm
from numpy.testing import assert_allclose, assert_array_equal

X = rk.nodes.halton(50, 2, start=900)
SITES = rk.nodes.halton(300, 2, start=100)
FLOOR = rk.Inequality(SITES, 0)


def rain(points):
    return np.maximum(rk.datasets.franke(points) - 0.35, 0)


@pytest.fixture
def gauges():
    points = rk.nodes.halton(50, 2, start=1)
    return points, rain(points)


@pytest.mark.parametrize(
    ("kernel", "epsilon", "degree"),
    [("linear", 1, 0), ("thin_plate_spline", 1, 1), ("cubic", 1, 1), ("matern52", 8, -1)],
)
@pytest.mark.parametrize("smoothing", [0, 0.01])
@pytest.mark.filterwarnings("ignore:The bounds hold only at their own points")
def test_two_sided_bounds_give_the_least_norm(gauges, kernel, epsilon, degree, smoothing):
    """The ceiling cuts through the data, which makes it the harder to keep."""
    upper = np.where(SITES[:, 0] < 0.3, 0.6, np.nan)
    bounds = [rk.Inequality(SITES, np.where(SITES[:, 1] < 0.9, 0, -np.inf), upper)]
    options = {"epsilon": epsilon, "degree": degree, "smoothing": smoothing}
    model = rk.fit(*gauges, kernel, constraints=bounds, **options)
    expected = least_norm([rk.Condition(*gauges)], bounds, X, kernel, **options)
    assert_allclose(model(X), expected, atol=1e-7)
    assert len(model.centers) == 50 + model.report.active > 55
    assert (model.report.omitted, model.report.rounds > 1) == (0, True)


def test_every_precision_keeps_the_bounds_to_its_digits(gauges, precision):
    model = rk.fit(*gauges, constraints=FLOOR, precision=precision)
    assert model(SITES.astype(rk.quad)).min() > (-1e-12 if precision == "double" else -1e-25)
    expected = least_norm([rk.Condition(*gauges)], [FLOOR], X, "thin_plate_spline", 1)
    assert_allclose(model(X), expected, atol=1e-8)


@pytest.mark.parametrize("gradient", [False, True])
def test_bounds_at_smoothed_points_hold_exactly(gauges, rng, gradient):
    points, values = gauges[0], gauges[1] + 0.05 * rng.normal(size=50)
    bounds = [rk.Inequality(points, 0, 0.5), rk.Inequality(points[:20], 0.01)]
    more = [rk.Condition([[0.5, 0.5]], -1, rk.D(1, 0))] * gradient
    options = {"smoothing": 1e-3, "duplicates": "error"}
    model = rk.fit(points, values, "cubic", constraints=bounds + more, **options)
    expected = least_norm([rk.Condition(points, values), *more], bounds, X, "cubic", 1, 1, 1e-3)
    assert_allclose(model(X), expected, atol=1e-7)


def test_bounds_that_the_data_touch_are_no_contradiction(gauges):
    everywhere = rk.Inequality(np.vstack([gauges[0], SITES]), 0)
    expected = rk.fit(*gauges, constraints=FLOOR)(X)
    assert_allclose(rk.fit(*gauges, constraints=everywhere)(X), expected, atol=1e-9)


def test_a_bound_on_the_slope_makes_a_step_monotone():
    t, x = np.linspace(0, 1, 12), np.linspace(0, 1, 200)
    values, rising = np.tanh(30 * (t - 0.5)) + 0.1 * t, rk.Inequality(x, 0, op=rk.D(1))
    assert rk.fit(t, values, "cubic").gradient(x).min() < -0.5
    model = rk.fit(t, values, constraints=rising)
    assert model.gradient(x).min() > -1e-8
    assert_allclose(
        model(x), least_norm([rk.Condition(t, values)], [rising], x, "cubic", 1), atol=1e-7
    )


def test_equal_sides_are_a_condition(gauges):
    at, value = [[0.5, 0.5], [0.8, 0.2]], [0.3, 0.05]
    pinned = rk.fit(*gauges, constraints=[rk.Inequality(at, value, value), FLOOR])
    assert_allclose(
        pinned(X), rk.fit(*gauges, constraints=[rk.Condition(at, value), FLOOR])(X), atol=1e-9
    )


def test_a_bound_whose_point_is_missing_is_omitted(gauges):
    model = rk.fit(*gauges, constraints=rk.Inequality([[np.nan, 0]], 5), nan_policy="omit")
    assert model.report.omitted == 1
    assert_array_equal(model(X), rk.fit(*gauges)(X))


def test_bounds_that_are_kept_anyway_change_nothing(gauges):
    idle = [rk.Inequality(SITES, -5, np.inf), rk.Inequality(np.empty((0, 2)), 0)]
    model = rk.fit(*gauges, constraints=idle)
    assert (model.report.active, model.report.rounds) == (0, 1)
    assert_array_equal(model(X), rk.fit(*gauges)(X))


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_units_of_the_values_do_not_matter(gauges, unit):
    model = rk.fit(gauges[0], unit * gauges[1], constraints=FLOOR)
    assert_allclose(model(X) / unit, rk.fit(*gauges, constraints=FLOOR)(X), atol=1e-9)


def test_each_column_has_its_own_active_bounds(gauges):
    points, values = gauges
    lower = np.tile([0, -np.inf], (300, 1))
    both = rk.fit(
        points,
        np.column_stack([values, 1 - 2 * values]),
        constraints=rk.Inequality(SITES, lower, 1),
    )
    alone = rk.fit(*gauges, constraints=FLOOR)(X)
    assert_allclose(both(X), np.column_stack([alone, 1 - 2 * alone]), atol=1e-8)


def test_range_is_that_of_the_data_whatever_bounds_are_active(gauges):
    points, values = gauges
    units, wide = np.array([1e3, 1]), rk.Inequality((1.4 * SITES - 0.2) * [1e3, 1], 0)
    model = rk.fit(points * units, values, scale="range", constraints=wide)
    twin = rk.fit(
        points * units, values, scale=1 / np.ptp(points * units, axis=0), constraints=wide
    )
    assert model.scale == "range"
    assert_allclose(model(X * units), twin(X * units), atol=1e-9)


def test_on_the_sphere_it_is_the_fit_to_the_chords(gauges):
    def lift(points):
        lon, lat = np.radians(90 * points).T
        return np.degrees([np.cos(lon) * np.cos(lat), np.sin(lon) * np.cos(lat), np.sin(lat)]).T

    points, values = gauges
    model = rk.fit(
        90 * points, values, "linear", geometry="sphere", constraints=rk.Inequality(90 * SITES, 0)
    )
    rows = [rk.Condition(lift(points), values)], [rk.Inequality(lift(SITES), 0)]
    assert_allclose(model(90 * X), least_norm(*rows, lift(X), "linear", 0), atol=1e-8)
    assert_allclose(model(model.centers[50:]), 0, atol=1e-10)


@pytest.mark.parametrize(
    ("kernel", "options"),
    [
        ("multiquadric", {}),
        ("auto", {"smoothing": "auto", "scale": "auto"}),
        ("cubic", {"robust": True}),
    ],
)
def test_a_search_goes_by_the_data_alone(gauges, kernel, options):
    model = rk.fit(*gauges, kernel, constraints=FLOOR, **options)
    free = rk.fit(*gauges, kernel, **options)
    assert (model.kernel, model.epsilon, model.smoothing) == (
        free.kernel,
        free.epsilon,
        free.smoothing,
    )
    assert free(SITES).min() < -1e-4 < -1e-8 < model(SITES).min()


def test_an_obstacle_problem_has_its_exact_solution():
    """A beam on supports at -1 and 1 that must clear a point is two cubics."""
    x = np.linspace(-1, 1, 41)
    lower = np.where(x == 0, 1.0, -1)
    model = rk.collocate([rk.Inequality(x, lower), rk.Condition([-1, 1], 0)], "cubic")
    assert_allclose(model(x), 1 - 1.5 * x**2 + 0.5 * abs(x) ** 3, atol=1e-12)
    assert_allclose(model.refit([[2, 4]])(x), 3 + x, atol=1e-12)


def test_collocate_keeps_a_bound_beside_an_equation():
    t, x = np.linspace(0, 1, 8), np.linspace(0, 1, 33)
    rows = [rk.Condition(t, -8.0, rk.D(2)), rk.Condition([0, 1], 0)]
    ceiling = rk.Inequality(x, upper=0.9)
    model = rk.collocate([rows[0], ceiling, rows[1]], "quintic")
    assert model.report.active > 0
    assert_allclose(model(x), least_norm(rows, [ceiling], x, "quintic", 2), atol=1e-7)


def is_optimal(model, points, sites):
    """The conditions of Karush, Kuhn and Tucker: a kernel's weight only ever pushes upward."""
    held = model.centers[len(points) :]
    pushes = model.weights[len(points) :]
    return model(sites).min() > -1e-8 and abs(model(held)).max() < 1e-8 and pushes.min() > -1e-4


@pytest.mark.parametrize(("count", "bounds"), [(2800, 2800), (40, 20_000)])
def test_many_rows_settle_by_pieces_and_by_thinning(rng, count, bounds):
    points, sites = rng.random((count, 2)), rng.random((bounds, 2))
    model = rk.fit(points, rain(points), constraints=rk.Inequality(sites, 0), solver="dense")
    assert is_optimal(model, points, sites)
    assert model.report.active > 100
    assert model.report.rounds <= 12


@pytest.mark.parametrize(
    ("kernel", "epsilon", "solver"), [("thin_plate_spline", 1, "fmm"), ("wendland_c2", 8, "sparse")]
)
def test_iterative_solvers_match_the_dense_one(rng, kernel, epsilon, solver):
    points, bounds = rng.random((1000, 2)), rk.Inequality(rng.random((2000, 2)), 0)
    fast, dense = (
        rk.fit(points, rain(points), kernel, epsilon=epsilon, constraints=bounds, solver=name)
        for name in (solver, "dense")
    )
    assert fast.report.solver == solver
    assert_allclose(fast(bounds.points), dense(bounds.points), atol=2e-5)


def test_a_monotone_curve_is_level_between_equal_values():
    t, x = np.linspace(0, 1, 10), np.linspace(0, 1, 1500)
    model = rk.fit(t, 1.0 * (t > 0.5), constraints=rk.Inequality(x, 0, op=rk.D(1)))
    # It may still fall between the bounds, by as much as a slope of 1 would across one gap.
    assert abs(model(x) - (x > 0.5))[abs(x - 0.5) > 1 / 18].max() < x[1]
    assert model.gradient(x).min() > -1e-8


@pytest.mark.parametrize("order", [0, 1])
def test_data_that_contradict_a_region_of_bounds_draw_a_warning(order):
    t, x = np.linspace(0, 1, 10), np.linspace(0.001, 0.999, 100)
    values, bounds = np.where(np.arange(10) == 6, -0.1, 1 + t), rk.Inequality(x, 0, op=rk.D(order))
    with pytest.warns(rk.AccuracyWarning) as caught:
        rk.fit(t, values, "cubic", constraints=bounds)
    assert any("hold only at their own points" in str(w.message) for w in caught)
    assert (
        rk.fit(t, values, "cubic", smoothing=1e-3, constraints=bounds)(x, bounds.op).min() > -1e-9
    )


def test_a_kernel_too_flat_to_keep_the_bounds_warns(gauges):
    with pytest.warns(rk.AccuracyWarning) as caught:
        rk.fit(*gauges, "gaussian", epsilon=1.5, constraints=FLOOR)
    assert any("outside the one at constraints[0].points[" in str(w.message) for w in caught)


def test_a_saved_model_refits_under_the_same_bounds(gauges):
    points, values = gauges
    model = rk.fit(points, values, constraints=pickle.loads(pickle.dumps(FLOOR)))
    copy = pickle.loads(pickle.dumps(model))
    assert copy.report == model.report
    assert_array_equal(copy(X), model(X))
    other = rain(1 - points)
    assert_array_equal(copy.refit(other)(X), rk.fit(points, other, constraints=FLOOR)(X))


def test_cross_validation_keeps_the_bounds_and_has_no_error_bars(gauges):
    points, values = gauges
    result = rk.cross_validate(points, values, constraints=rk.Inequality(points, 0), folds=5)
    assert (values - result.errors).min() > -1e-9
    assert np.isnan(result.std).all()
    model = rk.fit(points, values, constraints=FLOOR)
    for call in (
        model.loo_errors,
        lambda: model.std(X),
        lambda: model.sample(X, 1),
        lambda: model.cardinal(X),
    ):
        with pytest.raises(rk.InputError, match="linear in the values"):
            call()


P = rk.nodes.halton(20, 2, start=1)
AT = [[0.3, 0.3]]


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (
            rk.Inequality(SITES[:3], [0, 2, 0], 1),
            r"constraints\[0\].points\[1\] the lower bound is 2",
        ),
        (rk.Inequality(AT, np.inf), "lower bound is inf"),
        (rk.Inequality(P[7:9], [0, 5]), r"constraints\[0\].points\[1\] contradicts values\[8\]"),
        (
            [rk.Inequality([[0, 0], *AT], 0.5), rk.Inequality(AT, upper=0.4)],
            r"constraints\[0\].points\[1\] contradicts the bound at constraints\[1\].points\[0\]",
        ),
        (
            [rk.Condition(AT, 0), rk.Inequality(AT, 1)],
            r"constraints\[1\].points\[0\] contradicts constraints\[0\].values\[0\]",
        ),
        (
            [
                rk.Inequality(AT, 1, op=rk.D(1, 0)),
                rk.Inequality(AT, 1, op=rk.D(0, 1)),
                rk.Inequality(AT, upper=1.9, op=rk.Directional([1, 1])),
            ],
            r"constraints\[0\].* contradicts .*constraints\[1\].* and .*constraints\[2\]",
        ),
        (rk.Inequality(SITES, [0, 1]), r"constraints\[0\].lower has shape \(2,\)"),
        (rk.Inequality(AT, 0, op=0 * rk.D(1, 0)), r"operator at constraints\[0\].points\[0\] is 0"),
    ],
)
def test_bounds_that_cannot_be_met_are_named(constraints, message):
    with pytest.raises(rk.InputError, match=message):
        rk.fit(P, P[:, 0], constraints=constraints)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"values": 1j * P[:, 0]}, "no order"),
        ({"solver": "local"}, "minimises no norm"),
        ({"solver": "centro"}, "symmetry"),
        ({"degree": 0}, "has no norm"),
        ({"centers": rk.Reduce(0.1)}, "only to a tolerance"),
        ({"centers": P[:9]}, "meets no row exactly"),
    ],
)
def test_what_has_no_least_norm_is_refused(options, message):
    with pytest.raises(rk.InputError, match=message):
        rk.fit(**{"points": P, "values": P[:, 0]} | options, constraints=FLOOR)


def test_an_inequality_needs_a_side_a_value_and_the_symmetric_method():
    with pytest.raises(rk.InputError, match="needs a bound"):
        rk.Inequality(P)
    with pytest.raises(rk.InputError, match="fix no level"):
        rk.collocate([FLOOR])
    with pytest.raises(rk.InputError, match="least norm"):
        rk.collocate([rk.Condition(P, 0), rk.Condition(AT, 1, rk.D(1, 0)), FLOOR], method="kansa")
