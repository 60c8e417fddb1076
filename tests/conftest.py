from pathlib import Path

import numpy as np
import pytest
import rbfkit as rk
from reference import PRECISIONS


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of day, so the processes that share the tests would not agree."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def rng():
    return np.random.default_rng(20260101)


@pytest.fixture(params=PRECISIONS)
def precision(request):
    return request.param


@pytest.fixture
def scattered(rng):
    """Sixty points in the unit square, and Franke's function at them."""
    points = rng.random((60, 2))
    return points, rk.datasets.franke(points)


@pytest.fixture
def public_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.fixture
def on_threads():
    """Returns the result of `work()` for each count of threads, and restores the count."""

    def on_threads(counts, work):
        before, results = rk.build_info()["threads"], []
        try:
            for count in counts:
                rk.set_num_threads(count)
                assert rk.build_info()["threads"] == count
                results.append(work())
        finally:
            rk.set_num_threads(before)
        return results

    return on_threads
