"""Error bars without a factorisation, against those of the dense solver."""

import numpy as np
import pytest
import rbfkit as rk
from between import may_swing
from every_solver import wave
from numpy.testing import assert_allclose, assert_array_equal

SIZE = 3500


def holed(rng, dimension=2):
    points = rng.random((2 * SIZE, dimension))
    return points[np.linalg.norm(points - 0.5, axis=1) > 0.25][:SIZE]


def tracks(rng):
    along = (np.arange(SIZE) // 10 + rng.random(SIZE) / 2) / (SIZE / 10)
    return np.c_[along, np.arange(SIZE) % 10 / 9 + 0.02 * np.sin(9 * along)]


def clusters(rng):
    return np.vstack([rng.random((300, 2)), 0.4 + 0.02 * rng.normal(size=(SIZE - 300, 2))])


LAYOUTS = {"hole": holed, "tracks": tracks, "clusters": clusters, "solid": lambda g: holed(g, 3)}
PROCESSES = [
    ("thin_plate_spline", None, 0),
    ("linear", None, 0),
    ("thin_plate_spline", None, 1),
    ("cubic", None, 1e-5),
    ("matern32", 10, 1),
    ("matern52", 20, 1e-3),
    ("gaussian", 12, 0.1),
    ("wendland_c2", 8, 0),
]


@may_swing
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("kernel", "epsilon", "smoothing"), PROCESSES)
def test_within_a_tenth_in_holes_and_under_heavy_noise(rng, layout, kernel, epsilon, smoothing):
    points = LAYOUTS[layout](rng)
    values = wave(points) + (smoothing > 0) * 0.1 * rng.normal(size=SIZE)
    x = rng.random((300, points.shape[1])) * 1.1 - 0.05
    model = rk.fit(points, values, kernel, epsilon=epsilon, smoothing=smoothing, solver="dense")
    assert np.quantile(abs(model.std(x, exact=False) / model.std(x) - 1), 0.99) < 0.1
    assert np.quantile(abs(model.loo_errors(exact=False) / model.loo_errors() - 1), 0.99) < 0.1


@pytest.mark.parametrize(
    ("solver", "kernel", "epsilon"),
    [("fmm", "thin_plate_spline", 1), ("local", "matern32", 9), ("sparse", "wendland_c2", 7)],
)
class TestSolvers:
    @pytest.fixture
    def models(self, rng, solver, kernel, epsilon):
        points = holed(rng)
        values = wave(points) + 0.1 * rng.normal(size=SIZE)
        options = {"kernel": kernel, "epsilon": epsilon, "smoothing": 0.02}
        return [rk.fit(points, values, solver=one, **options) for one in (solver, "dense")]

    def test_agree_with_the_dense_one(self, models, rng):
        model, dense = models
        x = rng.random((200, 2))
        assert model.approximate
        assert_allclose(model.std(x), dense.std(x), rtol=0.1)
        assert model.noise == pytest.approx(dense.noise, rel=0.01)
        assert model.log_likelihood == pytest.approx(dense.log_likelihood, abs=0.015 * SIZE)
        assert np.quantile(abs(model.loo_errors(exact=False) / dense.loo_errors() - 1), 0.9) < 0.1
        ratios = model.sample(x, 60).std(axis=0) / dense.std(x)
        assert np.median(ratios) == pytest.approx(1, abs=0.1)

    def test_say_so_and_factorise_only_if_asked(self, models):
        model, dense = models
        stages = set()
        with pytest.warns(rk.AccuracyWarning, match=r"approximate.*exact=True"):
            model.power([0.5, 0.5], progress=lambda stage, _: stages.add(stage))
        with pytest.warns(rk.AccuracyWarning, match=r"approximate.*exact=True"):
            model.loo_errors(progress=lambda stage, _: stages.add(stage))
        assert "factorising" not in stages
        assert model.power([0.5, 0.5], exact=True) == pytest.approx(dense.power([0.5, 0.5]))


def test_result_depends_on_neither_the_other_queries_nor_the_threads(rng, on_threads):
    points = holed(rng)
    model = rk.fit(points, wave(points), solver="fmm")
    x = np.vstack([rng.random((3000, 2)), [[50, -70], [1e7, 0]]])
    one, two = on_threads([1, 2], lambda: model.std(x))
    assert_array_equal(one, two)
    assert_allclose([model.std(point) for point in x[-20:]], one[-20:], rtol=1e-9)
    assert_allclose(one[-2], model.std(x[-2], exact=True), rtol=0.1)


def test_summary_that_rounding_has_spoilt_warns(rng):
    points = rng.random((3000, 2))
    model = rk.fit(points, wave(points), "gaussian", epsilon=3, solver="dense")
    with pytest.warns(rk.AccuracyWarning, match=r"summary of the data, and at x\[0\].*exact=True"):
        model.std([0.5, 0.5], exact=False)
