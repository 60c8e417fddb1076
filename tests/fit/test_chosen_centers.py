"""`centers=` a count or `Reduce`, against SciPy's interpolant and NumPy's least squares."""

import pickle

import numpy as np
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose, assert_array_equal
from rbfkit.datasets import franke
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist, pdist

X = rk.nodes.halton(50, 2, start=9000)
POINTS = rk.nodes.halton(3000, 2, start=1)
VALUES = franke(POINTS)


def misses(model, points=POINTS, values=VALUES, **query):
    return abs(model(points, **query) - values).max(axis=0) / np.ptp(values, axis=0)


def test_a_count_covers_clustered_points_and_fits_by_least_squares(rng):
    points = np.vstack([rng.random((300, 2)), 0.02 * rng.random((700, 2))])
    model = rk.fit(points, franke(points), "gaussian", epsilon=5, degree=-1, centers=40)
    distances = cdist(points, model.centers)
    assert (distances.min(axis=0) == 0).sum() == 40
    assert distances.min(axis=1).max() <= pdist(model.centers).min()
    weights = np.linalg.lstsq(np.exp(-25 * distances**2), franke(points))[0]
    assert_allclose(model.weights, weights, atol=1e-8)


def test_a_count_on_the_sphere_skips_rows_that_are_missing(rng):
    points = rng.uniform([-180, -80], [180, 80], (400, 2))
    values = np.where(points[:, 0] > 90, np.nan, np.sin(np.radians(points[:, 1])))
    options = {"geometry": "sphere", "nan_policy": "omit"}
    model = pickle.loads(pickle.dumps(rk.fit(points, values, centers=30, **options)))
    assert model.centers[:, 0].max() <= 90
    assert_array_equal(
        model(points), rk.fit(points, values, centers=model.centers, **options)(points)
    )


@pytest.mark.parametrize(
    ("centers", "message"),
    [
        (0, "count of centers is 0"),
        (3001, "only 3000 distinct"),
        (0.01, "rk.Reduce"),
        (True, "a count"),
    ],
)
def test_an_impossible_count_is_refused(centers, message):
    with pytest.raises(rk.InputError, match=message):
        rk.fit(POINTS, VALUES, centers=centers)


def test_a_count_whose_matrix_cannot_fit_is_refused_at_once(rng):
    with pytest.raises(MemoryError, match="Reduce"):
        rk.fit(rng.random(500_000), np.zeros(500_000), centers=400_000)


@pytest.mark.parametrize(("tol", "most"), [(1e-2, 100), (1e-4, 700)])
def test_reduce_interpolates_at_a_few_points_and_meets_the_rest(tol, most):
    model = rk.fit(POINTS, VALUES, centers=rk.Reduce(tol))
    assert len(model.centers) < most
    assert misses(model) <= tol
    assert model.report.residual == pytest.approx(misses(model) * np.ptp(VALUES), rel=0.03)
    assert_allclose(model(X), RBFInterpolator(model.centers, franke(model.centers))(X), atol=1e-9)
    assert_array_equal(np.ptp(model.centers, axis=0), np.ptp(POINTS, axis=0))


def test_rows_outside_the_sample_are_met_too(rng):
    points = rng.random((60_000, 2))
    values = franke(points)
    values[12_345] += 0.05
    model = rk.fit(points, values, centers=rk.Reduce(1e-3))
    assert misses(model, points, values) <= 1e-3
    assert len(model.centers) < 400


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "fmm"},
        {"solver": "local"},
        {"solver": "sparse", "kernel": "wendland_c2", "epsilon": 2},
        {"kernel": "multiquadric"},
        {"kernel": "auto"},
        {"precision": "double-double"},
        {"scale": "range"},
        {"geometry": "sphere"},
        {"geometry": rk.Periodic([2, 0])},
        {"kernel": "gaussian", "epsilon": 9 + POINTS[:, 0]},
    ],
)
def test_reduce_works_with_other_options_and_is_saved(options):
    model = rk.fit(POINTS, VALUES, centers=rk.Reduce(2e-3), **options)
    assert misses(model) <= 2e-3
    assert len(model.centers) < 400
    assert (cdist(model.centers.astype(float), POINTS).min(axis=1) == 0).all()
    copy = pickle.loads(pickle.dumps(model))
    assert_array_equal(copy(X), model(X))
    assert_array_equal(copy.refit(VALUES).centers, model.centers)


def test_each_column_is_met_to_its_own_range():
    values = np.column_stack([VALUES, 1e-6 * np.sin(5 * POINTS[:, 0])])
    assert (misses(rk.fit(POINTS, values, centers=rk.Reduce(1e-3)), values=values) <= 1e-3).all()
    both = VALUES + 0.5j * VALUES**2
    model = rk.fit(POINTS, both, centers=rk.Reduce(1e-3))
    assert abs(model(POINTS) - both).max() <= 1e-3 * np.ptp(VALUES)


@pytest.mark.parametrize("values", [np.full(3000, 7.0), np.zeros(3000), 1 + POINTS @ [2, 3]])
def test_values_that_the_tail_meets_need_only_the_first_centers(values):
    model = rk.fit(POINTS, values, centers=rk.Reduce(1e-9))
    assert model.report.rounds == 1
    assert_allclose(model(POINTS), values, atol=1e-12)


def test_repeats_are_merged_and_missing_rows_omitted():
    points, values = np.vstack([POINTS, POINTS[:2]]), np.r_[VALUES, VALUES[0] + 1e-3, np.nan]
    with pytest.warns(rk.DataWarning, match=r"values\[0\] and values\[3000\]"):
        model = rk.fit(points, values, centers=rk.Reduce(1e-4), nan_policy="omit")
    assert (model.report.merged, model.report.omitted) == (1, 1)
    assert model(POINTS[0]) == pytest.approx(VALUES[0] + 5e-4, abs=1.3e-4)


def test_a_drift_takes_its_part_first(rng):
    covariate = rng.random(3000)
    values = VALUES + 2 * covariate
    model = rk.fit(POINTS, values, drift=covariate, centers=rk.Reduce(1e-3))
    assert misses(model, values=values, drift=covariate) <= 1e-3
    assert len(model.centers) < 300


def test_with_smoothing_it_is_the_smoothed_fit_to_its_centers():
    model = rk.fit(POINTS, VALUES, smoothing=1e-3, centers=rk.Reduce(5e-3))
    twin = RBFInterpolator(model.centers, franke(model.centers), smoothing=1e-3)
    assert_allclose(model(X), twin(X), atol=1e-9)
    others = POINTS[cdist(POINTS, model.centers).min(axis=1) > 0]
    assert abs(model(others) - franke(others)).max() <= 5e-3 * np.ptp(VALUES)


def test_gradients_are_met_to_their_size_and_conditions_exactly():
    def field(p):
        return np.sin(3 * p[:, 0] + p[:, 1]), np.outer(np.cos(3 * p[:, 0] + p[:, 1]), [3, 1])

    values, gradients = field(POINTS)
    pins = rk.Condition(X[:3], field(X[:3])[0])
    model = rk.fit(POINTS, values, gradients=gradients, constraints=pins, centers=rk.Reduce(1e-2))
    model = pickle.loads(pickle.dumps(model))
    assert len(model.centers) < 200
    assert misses(model, values=values) <= 1e-2
    assert abs(model.gradient(POINTS) - gradients).max() <= 1e-2 * abs(gradients).max()
    assert_allclose(model(pins.points), pins.values, atol=1e-10)


@pytest.mark.parametrize("count", [400, 50_000])
def test_a_tolerance_below_the_noise_warns_and_stops_soon(rng, count):
    points = rng.random((count, 2))
    values = franke(points) + 0.02 * rng.normal(size=count)
    with pytest.warns(rk.AccuracyWarning, match="below the noise") as caught:
        model = rk.fit(points, values, centers=rk.Reduce(1e-4))
    assert len(model.centers) < 150
    advised = float(str(caught[0].message).split("Reduce to ")[1].split(",")[0])
    model = rk.fit(points, values, centers=rk.Reduce(advised))
    assert misses(model, points, values) <= advised
    assert len(model.centers) < count / 4


def test_smooth_values_that_need_every_point_get_them_without_a_warning():
    model = rk.fit(POINTS[:300], VALUES[:300], centers=rk.Reduce(1e-9))
    assert len(model.centers) == 300


def test_a_kernel_too_flat_for_the_tolerance_warns_and_stops():
    with pytest.warns(rk.AccuracyWarning) as caught:
        model = rk.fit(POINTS, VALUES, "gaussian", epsilon=1, centers=rk.Reduce(1e-6))
    assert any("The reduction stopped" in str(w.message) for w in caught)
    assert len(model.centers) < 400


def test_a_flat_kernel_that_meets_the_tolerance_draws_no_warning():
    values = np.sin(4 * POINTS[:, 0]) * np.cos(3 * POINTS[:, 1])
    model = rk.fit(POINTS, values, "gaussian", epsilon=0.4, centers=rk.Reduce(1e-2))
    assert 1e-6 < misses(model, values=values) <= 1e-2
    with pytest.warns(rk.AccuracyWarning, match="misses its own data"):
        rk.fit(
            model.centers,
            values[cdist(model.centers, POINTS).argmin(axis=1)],
            "gaussian",
            epsilon=0.4,
        )


def test_a_reduced_model_has_no_error_bars_but_can_be_validated():
    model = rk.fit(POINTS, VALUES, centers=rk.Reduce(1e-2))
    for call in (model.loo_errors, lambda: model.std(X), lambda: model.log_likelihood):
        with pytest.raises(rk.InputError, match="which rows get a centre"):
            call()
    result = rk.cross_validate(POINTS, VALUES, centers=rk.Reduce(1e-2), folds=3)
    assert 1e-3 < result.rms < 1e-2


@pytest.mark.parametrize("tol", [0, -1, 2, np.nan, [1, 2]])
def test_an_impossible_tolerance_is_refused(tol):
    with pytest.raises(rk.InputError, match="tol"):
        rk.Reduce(tol)


@pytest.mark.filterwarnings("ignore:This is the standard deviation of")
def test_a_flat_kernel_on_some_centers_keeps_the_error_bars_of_all():
    options = {"kernel": "gaussian", "epsilon": 7}
    model = pickle.loads(pickle.dumps(rk.fit(POINTS, VALUES, solver="fmm", **options)))
    dense = rk.fit(POINTS, VALUES, solver="dense", **options)
    assert len(model.centers) < 1500
    assert model.approximate
    assert_allclose(model.std(X, exact=True), dense.std(X), rtol=0.1)
    assert 0.3 < np.median(model.std(X) / dense.std(X)) < 3
    with pytest.warns(rk.AccuracyWarning, match="of the regularised fit"):
        found, expected = model.loo_errors(), dense.loo_errors()
    assert_allclose(found, expected, atol=0.1 * abs(expected).max())
