"""What a search goes by, on simulated fields and on surveys."""

import pickle

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from kriging_twin import Twin, coverage, rms, simulated
from rbfkit.datasets import franke
from scipy.optimize import minimize, minimize_scalar

AUTO = {"kernel": "auto", "smoothing": "auto"}
LIKELIHOOD = rk.Search(criterion="likelihood")


def biased_tracks(rng, lines=24, each=250):
    """Each line is off by a constant of its own, and has next to no other noise."""
    line = np.repeat(np.arange(lines), each)
    along = np.tile(np.linspace(0, 1, each), lines)
    across = rng.random(lines)[line] + 0.3 * rng.normal(size=lines)[line] * (along - 0.5)
    points = np.where(line[:, None] % 2, np.c_[along, across], np.c_[across, along])
    errors = 0.1 * rng.normal(size=lines)[line] + 1e-3 * rng.normal(size=len(line))
    return points, franke(points) + errors, line


@pytest.mark.parametrize("kernel", ["linear", "thin_plate_spline"])
def test_likelihood_peaks_where_that_of_the_twin_does(rng, kernel):
    points = np.repeat(rng.random((100, 2)), 2, axis=0)
    values = franke(points) + 0.1 * rng.normal(size=200)
    best = minimize_scalar(
        lambda s: -Twin(points, values, kernel, smoothing=np.exp(s)).log_likelihood(), (-5, -3)
    )
    model = rk.fit(points, values, kernel, smoothing=LIKELIHOOD)
    assert model.report.criterion == "likelihood"
    assert model.smoothing == pytest.approx(np.exp(best.x), rel=0.01)


def test_likelihood_finds_epsilon_too(rng):
    points, field = simulated("matern32", 12, 200, rng)
    values = field + 0.2 * rng.normal(size=200)
    best = minimize(
        lambda p: -Twin(points, values, "matern32", *np.exp(p)).log_likelihood(), [2, -3]
    )
    assert rk.fit(points, values, "matern32", smoothing=LIKELIHOOD).log_likelihood > -best.fun - 0.3


@pytest.mark.every_isa
def test_likelihood_of_neighbourhoods_is_near_the_exact_one(rng):
    points, field = simulated("matern32", 25, 3000, rng)
    known = points, field + 0.2 * rng.normal(size=3000)
    model = rk.fit(*known, "matern32", smoothing=LIKELIHOOD)
    truth = rk.fit(*known, "matern32", epsilon=25, smoothing=0.04)
    assert model.log_likelihood > truth.log_likelihood - 2


@pytest.mark.parametrize(
    ("kernel", "epsilon"), [("matern12", 10), ("matern32", 25), ("matern52", 30)]
)
@pytest.mark.parametrize(("count", "fields"), [(500, 12), (20_000, 2)])
def test_intervals_cover_on_simulated_fields(rng, kernel, epsilon, count, fields):
    covered = []
    for _ in range(fields):
        points, field = simulated(kernel, epsilon, count + 4000, rng)
        values = field + 0.25 * rng.normal(size=len(field))
        model = rk.fit(points[:count], values[:count], **AUTO)
        x = points[count:]
        covered.append(coverage(model(x) - values[count:], model.std(x, noise=True)))
        assert count < 20_000 or model.noise == pytest.approx(0.25, rel=0.05)
    assert 0.94 < np.mean(covered) < 0.96


def test_heavy_noise_is_judged_on_local_means(rng):
    points, x = np.split(rng.random((42_000, 2)), [40_000])
    values = franke(points) + 0.2 * rng.normal(size=40_000)
    model = rk.fit(points, values, smoothing="auto")
    best = min(rms(rk.fit(points, values, smoothing=s)(x) - franke(x)) for s in (0.1, 0.3, 1, 3))
    assert rms(model(x) - franke(x)) < 1.1 * best


@pytest.mark.filterwarnings("ignore:Between its points")
def test_tracks_are_judged_across_their_gaps(rng):
    points, values, line = biased_tracks(rng)
    x = rng.random((2000, 2))
    searches = {
        "loo": rk.Search(criterion="loo"),
        "default": "auto",
        "groups": rk.Search(groups=[f"L{n}" for n in line]),
    }
    models = {name: rk.fit(points, values, smoothing=one) for name, one in searches.items()}
    errors = {name: rms(model(x) - franke(x)) for name, model in models.items()}
    assert [model.report.criterion for model in models.values()] == ["loo", "gaps", "gaps"]
    assert max(errors["default"], errors["groups"]) < 0.7 * errors["loo"]


@pytest.mark.filterwarnings("ignore:The best smoothing is on the edge")
def test_bars_widen_if_the_field_varies_more_across_tracks_than_along_them(rng):
    along, line = np.tile(np.linspace(0, 1, 300), 40), np.repeat(np.arange(40), 300)
    steps = (
        rng.normal(size=(40, 300)).cumsum(axis=1) / 60 + rng.normal(size=(40, 1)).cumsum(axis=0) / 4
    )
    points, values, held = np.c_[along, line / 39], steps.ravel(), line % 5 == 2
    model = rk.fit(
        points[~held], values[~held], "linear", smoothing=rk.Search((0, 1e-3), groups=line[~held])
    )
    plain = rk.fit(points[~held], values[~held], "linear", smoothing=model.smoothing)
    x, errors = points[held], model(points[held]) - values[held]
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_allclose(copy.std(x), model.report.widening * plain.std(x))
    assert coverage(errors, plain.std(x, noise=True)) < 0.8
    assert coverage(errors, model.std(x, noise=True)) > 0.9


def test_exact_values_around_a_hole_keep_a_smooth_kernel(rng):
    points = rng.random((600, 2))
    points = points[np.linalg.norm(points - 0.5, axis=1) > 0.2]
    for options in ({"kernel": "auto"}, AUTO):
        model = rk.fit(points, np.sin(3 * points.sum(axis=1)), **options)
        assert model([0.5, 0.5]) == pytest.approx(np.sin(3), abs=1e-5)


def test_many_exact_values_keep_a_smooth_kernel(rng):
    points, x = np.split(rng.random((31_000, 2)), [30_000])
    model = rk.fit(points, franke(points), "auto", solver="local")
    assert rms(model(x) - franke(x)) < 1e-6


def test_narrow_bounds_hold_their_optimum(rng):
    points = rng.random((300, 2))
    values = franke(points) + 0.1 * rng.normal(size=300)
    free = rk.fit(points, values, smoothing=LIKELIHOOD).smoothing
    search = rk.Search((free / 1.5, free * 1.3), criterion="likelihood")
    assert rk.fit(points, values, smoothing=search).smoothing == pytest.approx(free, rel=0.01)


def test_a_tie_goes_to_the_rougher_kernel(rng):
    points = rng.random((20, 2))
    model = rk.fit(points, points[:, 0] / 10 + rng.normal(size=20), **AUTO)
    assert model.kernel.name == "linear"


def test_searches_that_cannot_be_made(scattered):
    def refused(match, **options):
        with pytest.raises(rk.InputError, match=match):
            rk.fit(*scattered, **options)

    refused(r"one group.*two groups or more", smoothing=rk.Search(groups=np.ones(60)))
    refused("one for each of the 60 points", smoothing=rk.Search(groups=[1, 2]))
    refused("leaves out groups", smoothing=rk.Search(criterion="loo", groups=np.arange(60)))
    refused("no norm", smoothing=rk.Search(norm="max", criterion="likelihood"))
    refused("differ in criterion", smoothing=LIKELIHOOD, epsilon=rk.Search(criterion="gaps"))
    refused('criterion="loo"', smoothing=LIKELIHOOD, centers=scattered[0][:9])
    with pytest.raises(rk.InputError, match="too few are left"):
        rk.fit(scattered[0][:5], scattered[1][:5], smoothing=LIKELIHOOD)
    with pytest.raises(rk.InputError, match="likelihood"):
        rk.Search(criterion="liklihood")


def held_out(points, values, held, drift=None):
    kept, at = (None, None) if drift is None else (drift[~held], drift[held])
    model = rk.fit(points[~held], values[~held], drift=kept, **AUTO)
    errors = model(points[held], drift=at) - values[held]
    assert 0.9 <= coverage(errors, model.std(points[held], noise=True, drift=at)) <= 0.98
    return rms(errors)


def test_baja(public_data):
    """verde's block median and spline err by 229 m on these stretches of track."""
    table = pd.read_csv(public_data / "baja-bathymetry.csv.xz").to_numpy()
    held = np.random.default_rng(0).random(415)[np.arange(len(table)) // 200] < 0.1
    assert held_out(table[:, :2] * [np.cos(np.radians(25)), 1], table[:, 2], held) < 229


@pytest.mark.filterwarnings("ignore::rbfkit.DataWarning")
@pytest.mark.parametrize("with_drift", [False, True])
def test_gravity(public_data, with_drift):
    latitude, longitude, height, values = np.loadtxt(public_data / "south-africa-gravity.ast.xz").T
    points = np.c_[longitude * np.cos(np.radians(28)), latitude]
    block = np.unique(points // 0.25, axis=0, return_inverse=True)[1]
    held = np.random.default_rng(0).random(block.max() + 1)[block] < 0.1
    kept, at = (height[~held], height[held]) if with_drift else (None, None)
    best = min(
        rms(
            rk.fit(points[~held], values[~held], kernel, smoothing=s, drift=kept)(
                points[held], drift=at
            )
            - values[held]
        )
        for kernel in ("linear", "thin_plate_spline")
        for s in (1e-3, 1e-2, 0.1)
    )
    assert held_out(points, values, held, height if with_drift else None) < 1.03 * best
