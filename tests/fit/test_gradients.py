"""`gradients=` and `Condition`s in `fit`, against dense algebra and closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from bounded_twin import least_norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicHermiteSpline

X = rk.nodes.halton(40, 2, start=500)


def wave(p):
    return np.sin(3 * p[:, 0]) * np.exp(p[:, 1])


def slopes(p):
    return np.column_stack([3 * np.cos(3 * p[:, 0]) * np.exp(p[:, 1]), wave(p)])


@pytest.fixture
def hermite(rng):
    """A third of the derivatives are unknown."""
    points = rk.nodes.halton(40, 2, start=1)
    return points, wave(points), np.where(rng.random((40, 2)) < 1 / 3, np.nan, slopes(points))


def as_conditions(points, values, gradients):
    known = ~np.isnan(gradients).T
    return [rk.Condition(points, values)] + [
        rk.Condition(points[rows], gradients[rows, k], op)
        for k, (rows, op) in enumerate(zip(known, (rk.D(1, 0), rk.D(0, 1)), strict=True))
    ]


def test_cubic_with_slopes_on_a_line_is_the_hermite_spline(rng):
    t, y, dy = np.linspace(0, 3, 9), rng.normal(size=9), rng.normal(size=9)
    model, x = rk.fit(t, y, gradients=dy), np.linspace(0, 3, 100)
    assert model.kernel.name == "cubic"
    assert_allclose(model(x), CubicHermiteSpline(t, y, dy)(x), atol=1e-10)


@pytest.mark.parametrize("smoothing", [0, 0.01])
def test_gradients_and_conditions_match_the_dense_twin(hermite, precision, smoothing):
    points, values, gradients = hermite
    more = [rk.Condition([[0.5, 0.45]], 2.0), rk.Condition([[0.2, 1.1]], -9.0, rk.Laplacian())]
    options = {"smoothing": smoothing, "precision": precision}
    model = rk.fit(points, values, gradients=gradients, constraints=more, **options)
    assert (model.kernel.name, model.smoothing, model.report.omitted) == ("quintic", smoothing, 0)
    expected = least_norm(as_conditions(*hermite) + more, [], X, "quintic", 2, smoothing=smoothing)
    assert_allclose(model(X), expected, atol=1e-7)


def test_a_value_among_the_constraints_is_exact_whatever_the_smoothing(scattered, rng):
    points, values = scattered
    pins = rk.Condition([points[3], [0.5, 0.5]], [0.9, 0.1])
    smoothing = rng.uniform(0.1, 0.2, 60)
    model = rk.fit(points, values, smoothing=smoothing, constraints=pins)
    expected = least_norm(
        [rk.Condition(*scattered), pins], [], X, "thin_plate_spline", 1, 1, smoothing
    )
    assert_allclose(model(X), expected, atol=1e-10)
    assert_array_equal(model.smoothing, smoothing)
    assert model.std(pins.points).max() < 1e-6 < model.std(points[:3]).min()


def test_several_complex_columns_are_each_fitted_as_if_alone(hermite):
    points, values, gradients = hermite
    factors = np.array([1, 2 - 1j, 3j])
    model = rk.fit(
        points, np.outer(values, factors), gradients=gradients[:, None] * factors[:, None]
    )
    alone = rk.fit(points, values, gradients=gradients)
    assert_allclose(model(X), np.outer(alone(X), factors), atol=1e-9)


def test_scale_leaves_gradients_in_the_units_of_the_points(hermite):
    points, values, gradients = hermite
    units = np.array([1e3, 1e-2])
    model = rk.fit(points * units, values, gradients=gradients / units, scale=1 / units)
    assert_allclose(model(X * units), rk.fit(points, values, gradients=gradients)(X), atol=1e-9)


def test_columns_of_data_frames_go_by_their_names(hermite):
    points, values, gradients = hermite
    frame, swapped = pd.DataFrame(points, columns=["x", "y"]), ["y", "x"]
    pin = rk.Condition(pd.DataFrame([[0.9, 0.1]], columns=swapped), 1.0)
    turned = pd.DataFrame(gradients[:, ::-1], columns=swapped)
    model = rk.fit(frame, values, gradients=turned, constraints=pin)
    plain = rk.fit(points, values, gradients=gradients, constraints=rk.Condition([[0.1, 0.9]], 1.0))
    assert_array_equal(model(X), plain(X))


def test_a_point_without_a_value_keeps_its_gradient(hermite):
    points, values, _ = hermite
    gradients = slopes(points)
    values[5:], points[7] = np.nan, np.nan
    model = rk.fit(points, values, "quintic", gradients=gradients, nan_policy="omit")
    assert model.report.omitted == 35
    rows = as_conditions(*(np.delete(each, 7, axis=0) for each in (points, values, gradients)))
    rows[0] = rk.Condition(points[:5], values[:5])
    assert_allclose(model(X), least_norm(rows, [], X, "quintic", 2), atol=1e-7)


def test_gradients_alone_need_one_condition_for_their_level(hermite):
    points, values, gradients = hermite
    options = {"gradients": gradients, "nan_policy": "omit"}
    with pytest.raises(rk.InputError, match="only derivatives"):
        rk.fit(points, np.nan * values, **options)
    level = rk.Condition([[0, 0]], 0)
    expected = least_norm([level, *as_conditions(*hermite)[1:]], [], X, "cubic", 1)
    assert_allclose(
        rk.fit(points, np.nan * values, constraints=level, **options)(X), expected, atol=1e-8
    )


def test_gradients_on_the_sphere_are_per_degree_along_its_chords(rng):
    def lift(p):
        lon, lat = np.radians(p).T
        up = np.column_stack([np.cos(lon) * np.cos(lat), np.sin(lon) * np.cos(lat), np.sin(lat)])
        east = np.cross([0, 0, 1], up)
        return np.degrees(up), east, np.cross(up, east) / np.cos(lat)[:, None]

    points, x = (rng.uniform([-180, -85], [180, 85], (n, 2)) for n in (60, 40))
    places, *tangents = lift(points)
    values = np.exp(np.radians(places[:, 0]))
    gradients = np.column_stack([np.radians(values * along[:, 0]) for along in tangents])
    model = rk.fit(points, values, gradients=gradients, geometry="sphere")
    rows = [rk.Condition(places, values)]
    rows += [rk.Condition(places, gradients[:, k], rk.Directional(tangents[k])) for k in (0, 1)]
    assert_allclose(model(x), least_norm(rows, [], lift(x)[0], "cubic", 1), atol=1e-8)
    assert_array_equal(pickle.loads(pickle.dumps(model))(x), model(x))
    # Of the quadratics, the one that is constant on the sphere is dropped without a warning.
    smoother = rk.fit(points, values, "quintic", gradients=gradients, geometry="sphere")
    assert_allclose(smoother.gradient(points), gradients, atol=1e-8)


def test_no_slope_is_along_the_longitude_of_a_pole():
    points, gradients = np.vstack([[0, 90], 80 * P]), np.zeros((21, 2))
    with pytest.raises(rk.InputError, match=r"gradients\[0\] is at a pole"):
        rk.fit(points, np.ones(21), gradients=gradients, geometry="sphere")
    gradients[0, 0] = np.nan
    assert_allclose(rk.fit(points, np.ones(21), gradients=gradients, geometry="sphere")(80 * X), 1)


def test_a_search_keeps_the_smoothing_that_was_given(hermite):
    points, values, gradients = hermite
    model = rk.fit(points, values, "matern52", gradients=gradients, smoothing=1e-4)
    assert model.smoothing == 1e-4
    expected = least_norm(as_conditions(*hermite), [], X, "matern52", 0, model.epsilon, 1e-4)
    assert_allclose(model(X), expected, atol=1e-4)


def test_the_laplacian_of_a_condition_on_the_sphere_is_beltrami_s(rng):
    points, at = rng.uniform([-180, -80], [180, 80], (50, 2)), [[10.0, 60.0]]
    curved = rk.Condition(at, 1e-3, rk.Laplacian())
    model = rk.fit(points, np.sin(np.radians(points[:, 1])), constraints=curved, geometry="sphere")
    step = 1e-2
    east, west, north, south, own = model(
        at + step * np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]])
    )
    second = (4 * (east + west - 2 * own) + north + south - 2 * own) / step**2
    assert second - np.radians(np.sqrt(3)) * (north - south) / (2 * step) == pytest.approx(
        1e-3, rel=1e-2
    )


def test_slopes_on_a_periodic_axis():
    t, x = np.arange(0, 24, 2.0), np.linspace(-24, 24, 77)
    rate = 2 * np.pi / 24
    values, gradients = np.sin(2 * rate * t), 2 * rate * np.cos(2 * rate * t)
    model = rk.fit(t, values, "quintic", gradients=gradients, geometry=rk.Periodic(24))
    assert_allclose(model(x), np.sin(2 * rate * x), atol=1e-9)


@pytest.mark.parametrize("kernel", ["gaussian", "auto"])
def test_searches_see_the_gradients(hermite, kernel):
    points, values, gradients = hermite
    assert_allclose(rk.fit(points, values, kernel, gradients=gradients)(X), wave(X), atol=2e-3)


@pytest.mark.parametrize(
    "options", [{"smoothing": "auto"}, {"robust": True}, {"sigma": np.ones(150)}]
)
def test_noise_is_found_in_the_values_and_gradients_stay_exact(rng, options):
    points = rk.nodes.halton(150, 2, start=1)
    values = wave(points) + 0.05 * rng.normal(size=150)
    values[9] += 3 * ("robust" in options)
    model = rk.fit(points, values, "auto", gradients=slopes(points), **options)
    assert model.report.outliers == (9,) * ("robust" in options)
    assert_allclose(model.gradient(points), slopes(points), atol=1e-4)
    assert_allclose(model(X), wave(X), atol=0.03)


def test_centers_make_it_least_squares_of_values_and_gradients():
    points = rk.nodes.halton(200, 2, start=1)
    model = rk.fit(
        points, wave(points), "gaussian", epsilon=1, gradients=slopes(points), centers=50
    )
    assert len(model.centers) == 50
    assert_allclose(model.gradient(X), slopes(X), atol=1e-3)


def test_refit_takes_new_gradients_and_keeps_the_constraints(hermite, tmp_path):
    points, values, gradients = hermite
    pin = rk.Condition([[0.5, 0.45]], 2.0)
    rk.fit(points, values, gradients=gradients, constraints=pin).save(tmp_path / "model.rbf")
    model = rk.load(tmp_path / "model.rbf")
    fresh = rk.fit(points, 2 * values, gradients=2 * gradients, constraints=pin)
    assert_array_equal(model.refit(2 * values, gradients=2 * gradients)(X), fresh(X))
    with pytest.raises(rk.InputError, match="fitted to gradients too"):
        model.refit(values)
    for given in (model, rk.fit(points, values)):
        with pytest.raises(rk.InputError, match="known just where"):
            given.refit(values, gradients=slopes(points))


def test_cross_validation_holds_out_a_gradient_with_its_value(hermite):
    points, values, gradients = hermite
    result = rk.cross_validate(points, values, gradients=gradients, folds=4)
    held = result.folds == 2
    rest = rk.fit(points[~held], values[~held], gradients=gradients[~held])
    assert_allclose(result.errors[held], values[held] - rest(points[held]), atol=1e-10)


def changed(array, place, value):
    copy = np.array(array)
    copy[place] = value
    return copy


P = rk.nodes.halton(20, 2, start=1)
G = slopes(P)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gradients": G.T}, r"gradients has shape \(2, 20\), but needs \(20, 2\)"),
        ({"gradients": changed(G, (5, 1), np.inf)}, r"gradients\[5\] is infinite"),
        (
            {"gradients": G, "kernel": "thin_plate_spline"},
            r"too rough for gradients.*Polyharmonic\(3\)",
        ),
        ({"gradients": G, "drift": P[:, 0] ** 2}, "takes no drift"),
        ({"gradients": G, "epsilon": np.arange(1, 21), "kernel": "gaussian"}, "one epsilon"),
        ({"gradients": G, "solver": "local"}, "local solver"),
        ({"constraints": [P]}, r"constraints\[0\] is of type ndarray"),
        ({"constraints": rk.Condition([[0, 0]], 1), "centers": 9}, "meets no row exactly"),
        ({"constraints": rk.Condition([0, 1], 1)}, r"constraints\[0\].points has 1 coordinate"),
        ({"constraints": rk.Condition(P, [1, 2])}, r"constraints\[0\].values has shape \(2,\)"),
        (
            {"constraints": rk.Condition([[0, 99]], 1), "geometry": "sphere"},
            r"constraints\[0\].points\[0\]",
        ),
        (
            {"constraints": [rk.Condition([[0, 0]], 1), rk.Condition(changed(P, 3, np.nan), 1)]},
            r"constraints\[1\].points\[3\] is NaN",
        ),
        (
            {
                "gradients": G,
                "constraints": rk.Condition(P[5:6], 1, rk.D(1, 0)),
                "duplicates": "error",
            },
            r"constraints\[0\].points\[0\] repeats",
        ),
    ],
)
def test_bad_input_is_named_as_the_caller_knows_it(options, message):
    with pytest.raises(rk.InputError, match=message):
        rk.fit(P, wave(P), **options)


def test_a_derivative_known_in_only_some_columns_is_refused():
    gradients = changed(np.stack([G, G], axis=1), (4, 1, 0), np.nan)
    with pytest.raises(rk.InputError, match=r"gradients\[4\] has a derivative for some columns"):
        rk.fit(P, np.column_stack([wave(P)] * 2), gradients=gradients)


def test_differing_gradients_at_a_repeated_point_are_named():
    points, gradients = np.vstack([P, P[5]]), np.vstack([G, G[5] + [0, 0.1]])
    with pytest.warns(rk.DataWarning, match=r"gradients\[20\]"):
        model = rk.fit(points, wave(points), gradients=gradients)
    assert_allclose(model.gradient(P[5]), G[5] + [0, 0.05], atol=1e-9)
