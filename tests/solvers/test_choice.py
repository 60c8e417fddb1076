"""Which solver runs, as the report tells it, and why the others are refused."""

import numpy as np
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose
from problems import WAVE, error, poisson, split_disk

INNER, OUTER = split_disk(rk.nodes.uniform_disk(150))
POISSON = poisson(WAVE, INNER, OUTER)
COMPACT = {"kernel": "wendland_c2", "epsilon": 15}


def wave(points):
    return np.sin(points.astype(float).sum(axis=1))


@pytest.mark.parametrize(
    ("points", "options", "solver", "reason"),
    [
        (rk.nodes.halton(100, 2), {}, "dense", "100 points; not centro or circulant (no symmetry)"),
        (rk.nodes.halton(100, 2), {"solver": "fmm"}, "fmm", "it was asked for"),
        (rk.nodes.halton(100, 2), {"solver": "local"}, "local", "it was asked for"),
        (rk.nodes.halton(100, 4), {}, "dense", "sparse (a global kernel)"),
        (rk.nodes.halton(50, 2), {"precision": "quad"}, "dense", "sparse or fmm (double only)"),
        (rk.nodes.rings(5, 12), {}, "circulant", "the cheapest that keeps every digit"),
        (rk.nodes.halton(2501, 2), {}, "fmm", "much the cheapest for 2501 points"),
        (rk.nodes.halton(2501, 1), {"kernel": "cubic"}, "spline", "much the cheapest"),
        (rk.nodes.halton(2501, 2), COMPACT, "sparse", "fmm (a compact kernel)"),
        (rk.nodes.halton(2500, 2), COMPACT, "dense", "the cheapest that keeps every digit"),
        (rk.nodes.grid((150, 151)) / 2, COMPACT | {"epsilon": 40}, "sparse", "much the cheapest"),
    ],
)
def test_report_says_why(points, options, solver, reason):
    report = rk.fit(points, wave(points), **options).report
    assert report.solver == solver
    assert reason in report.reason
    assert "\n" not in report.reason
    assert report.reason in repr(report)


def test_many_columns_go_to_the_dense_solver_and_one_goes_back():
    points = rk.nodes.halton(4500, 2)
    values = np.sin(points[:, :1] * np.linspace(1, 3, 200))
    many = rk.fit(points, values, **COMPACT)
    assert (many.report.solver, many.report.reason) == (
        "dense",
        "cheaper than sparse for 200 columns",
    )
    one = many.refit(values[:, 0])
    assert one.report.solver == "sparse"
    assert_allclose(one(points[:9] / 2), many(points[:9] / 2)[:, 0], atol=1e-8)


def test_reason_is_saved(tmp_path, scattered):
    model = rk.fit(*scattered)
    model.save(tmp_path / "m.rbf")
    assert rk.load(tmp_path / "m.rbf").report.reason == model.report.reason != ""


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"solver": "fmm"}, "operators of order 2 or more"),
        ({"solver": "local"}, "a patch with no boundary"),
        ({"solver": "sparse"}, "compact support"),
        ({"solver": "sparse", "method": "kansa"}, "needs a symmetric matrix"),
        ({"solver": "centro", "method": "fd"}, "no matrix of the kernel"),
        ({"centers": OUTER}, "a centre under each equation"),
        ({"centers": OUTER, "method": "fd"}, "the values at the points"),
        ({"smoothing": 1, "method": "fd"}, "no such norm"),
        ({"scale": "auto", "method": "fd"}, "leave-one-out errors"),
        ({"precision": "quad", "method": "fd"}, "more than rounding"),
        ({"epsilon": np.ones(150)}, "not symmetric"),
        ({"epsilon": np.ones(150), "smoothing": 1, "method": "kansa"}, "no such norm"),
    ],
)
def test_refusal_of_collocation_gives_its_reason(options, reason):
    with pytest.raises(rk.InputError, match=reason):
        rk.collocate(POISSON, "quintic", **options)


@pytest.mark.parametrize("solver", ["sparse", "fmm", "local"])
@pytest.mark.parametrize("options", [{"centers": INNER[:9]}, {"epsilon": np.ones(60)}])
def test_refusal_of_a_fit_gives_its_reason(solver, options, scattered):
    with pytest.raises(
        rk.InputError, match=r"symmetric matrix|points of each patch as its centres"
    ):
        rk.fit(*scattered, "wendland_c2", solver=solver, **options)


def test_collocation_searches_for_a_scale():
    model = rk.collocate(POISSON, "quintic", scale="auto")
    assert model.scale.shape == (2,)
    assert error(model, WAVE, INNER) < 1e-3
