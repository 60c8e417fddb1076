import inspect
import os
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
import rbfkit as rk
from numpy.testing import assert_allclose, assert_array_equal
from paths import TESTS
from rbfkit.compat import RBFInterpolator
from reference import SCIPY_KERNELS
from scipy.interpolate import RBFInterpolator as Original

ATTRIBUTES = (
    "y",
    "d",
    "d_shape",
    "d_dtype",
    "neighbors",
    "smoothing",
    "kernel",
    "epsilon",
    "powers",
)
SHAPED = ("multiquadric", "inverse_multiquadric", "inverse_quadratic", "gaussian")


def test_scipys_own_tests_pass(tmp_path):
    """They run from where SciPy installed them. `test_chunking` patches a private method."""
    command = ["--pyargs", "scipy.interpolate.tests.test_rbfinterp", "-p", "stand_in", "-q"]
    result = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            *command,
            "-k",
            "not test_chunking",
            "-p",
            "no:cacheprovider",
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(TESTS)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout[-5000:]
    assert int(re.search(r"(\d+) passed", result.stdout)[1]) > 150
    assert int(re.search(r"(\d+) stand-ins made", result.stdout)[1]) > 300


def test_signature_is_scipys():
    for ours, theirs in [
        (RBFInterpolator, Original),
        (RBFInterpolator.__call__, Original.__call__),
    ]:
        found, expected = (inspect.signature(f).parameters.values() for f in (ours, theirs))
        assert [(p.name, p.default, p.kind) for p in found] == [
            (p.name, p.default, p.kind) for p in expected
        ]
    assert RBFInterpolator[np.float64].__origin__ is RBFInterpolator


@pytest.mark.every_isa
@pytest.mark.parametrize("kernel", SCIPY_KERNELS)
@pytest.mark.parametrize("neighbors", [None, 12, 30, 270, np.inf])
@pytest.mark.parametrize("dimension", [2, 3])
def test_results_and_attributes_are_scipys(kernel, neighbors, dimension, rng):
    y, x = rng.random((300, dimension)), rng.uniform(-0.1, 1.1, (37, dimension))
    d = np.sin(3 * y[:, :2, None] * [1, 2]) + 1j * y[:, :1, None]
    smoothing = rng.random(300) / 1e3 if dimension == 3 else 0.0
    options = {"kernel": kernel.upper(), "epsilon": 14 if kernel in SHAPED else None}
    ours, theirs = (f(y, d, neighbors, smoothing, **options) for f in (RBFInterpolator, Original))
    assert_allclose(ours(x), theirs(x), atol=2e-8, strict=True)
    for name in ATTRIBUTES:
        assert_array_equal(getattr(ours, name), getattr(theirs, name), strict=True)
    assert_array_equal(pickle.loads(pickle.dumps(ours))(x), ours(x))


@pytest.mark.parametrize("neighbors", [None, 1, 2, 5])
@pytest.mark.parametrize("degree", [-1, 0])
def test_lists_integers_few_neighbours_and_no_queries(neighbors, degree):
    y, d, x = [[0], [1], [3], [7], [8], [12]], [1, 4, 2, 8, 5, 7], [[0.4], [4.5], [20]]
    options = {"neighbors": neighbors, "kernel": "gaussian", "epsilon": -0.5, "degree": degree}
    ours, theirs = RBFInterpolator(y, d, **options), Original(y, d, **options)
    assert_allclose(ours(x), theirs(x), atol=1e-12)
    assert_array_equal(ours.powers, theirs.powers, strict=True)
    assert ours(np.empty((0, 1))).shape == (0,)


def test_many_queries_on_two_threads_take_their_own_neighbours(rng):
    y, x = np.split(rng.random((5000, 2)) + np.array([5e5, 6e6]), [2000])
    d = 979000 + rng.random(2000)
    expected = Original(y, d, 30)(x)
    assert abs(expected - 979000.5).max() > 1  # noise overshoots
    with pytest.warns(rk.AccuracyWarning, match="outside the values"):
        assert_allclose(RBFInterpolator(y, d, 30)(x), expected, rtol=0, atol=1e-6)


def test_missing_values_spoil_only_what_they_reach(scattered):
    y, d = scattered
    d = np.column_stack([d, d])
    d[3, 0] = np.nan
    x = y[::-1] * 0.9
    assert_allclose(RBFInterpolator(y, d, 10)(x), Original(y, d, 10)(x), atol=1e-10)
    with pytest.warns(rk.AccuracyWarning, match=r"d\[3\] is not finite"):
        ours = RBFInterpolator(y, d)
    assert_allclose(ours(x), Original(y, d)(x), atol=1e-10)
    found = RBFInterpolator(y, d[:, 1], 10)([[np.nan, 0], [0.5, 0.5], [np.inf, 0]])
    assert np.isnan(found).tolist() == [True, False, True]


@pytest.mark.parametrize("neighbors", [None, 15])
def test_repeats_are_merged_where_scipy_is_singular(neighbors, scattered):
    y, d = scattered
    x = y[:1] + 0.01
    twice = np.vstack([y, y[0]])
    expected = Original(y, d, neighbors and neighbors - 1)(x)
    assert_allclose(RBFInterpolator(twice, [*d, d[0]], neighbors)(x), expected, atol=1e-10)
    with pytest.warns(rk.DataWarning, match="differing values"):
        found = RBFInterpolator(twice, [d[0] - 1, *d[1:], d[0] + 1], neighbors)(x)
    assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("neighbors", [None, 4])
def test_points_on_a_line_are_a_linalg_error(neighbors):
    y = np.arange(9.0)[:, None] * [1, 1]
    with pytest.raises(np.linalg.LinAlgError, match=r"full column rank \(2/3\).*line or a plane"):
        RBFInterpolator(y, np.arange(9), neighbors)([[1, 2]])


@pytest.mark.parametrize("neighbors", [None, 50])
def test_a_fit_that_misses_its_data_gets_a_warning(neighbors, scattered, rng):
    y, d = scattered
    with pytest.warns(rk.AccuracyWarning, match="misses its own data"):
        RBFInterpolator(y, d + rng.normal(0, 0.01, 60), neighbors, 0, "gaussian", 0.5)(y)


def test_with_neighbors_new_values_can_be_assigned_as_in_scipy(scattered):
    y, d = scattered
    ours = RBFInterpolator(y, d, 10)
    ours.d = 2 * d[:, None]
    assert_allclose(ours(y / 2), Original(y, 2 * d, 10)(y / 2), atol=1e-10)
    with pytest.raises(ValueError, match="read-only"):
        ours.y[0] = 0
    assert y.flags.writeable


def test_copies_stay_read_only_and_assigned_arrays_are_copied(scattered):
    ours, values = RBFInterpolator(*scattered, 10), scattered[1][:, None].copy()
    ours.d = values
    assert not np.shares_memory(ours.d, values)
    assert not pickle.loads(pickle.dumps(ours)).d.flags.writeable


def test_neighbours_along_one_line_of_a_survey_get_a_warning(rng):
    y = np.stack(np.meshgrid(np.linspace(0, 1, 100), np.linspace(0, 1, 5)), -1).reshape(-1, 2)
    y += rng.normal(0, 1e-6, y.shape)
    ours = RBFInterpolator(y, np.sin(3 * y).sum(axis=1) + rng.normal(0, 0.01, 500), 20)
    with pytest.warns(rk.AccuracyWarning, match=r"x\[1\].*far outside the values.*more of them"):
        ours([y[50], [0.5, 0.3], [0.2, 0.3]])


@pytest.mark.parametrize("name", ["sigma", "drift", "robust", "scale"])
def test_options_that_scipy_lacks_are_refused_by_name(name, scattered):
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{name}'"):
        rk.compat.RBFInterpolator(*scattered, **{name: np.ones(60)})
