"""Times the fmm solver beside ferreus_rbf, at a tolerance of 1e-6, and prints Markdown tables.

Each fit runs in a new interpreter, so that its peak memory is its own. Linux only.
"""

import lzma
import multiprocessing
import os
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import rbfkit as rk
from timing import DATA, THREADS, duration, main, resident, row, table

TOL = 1e-6
CHECKED = 2000


class Result(NamedTuple):
    fit: float
    memory: int
    evaluate: float
    misfit: float


def random_points(size: int, dimension: int) -> tuple[Any, Any]:
    points = np.random.default_rng(0).random((size, dimension))
    return points, np.sin(3 * points.sum(axis=1)) + np.exp(-20 * ((points - 0.4) ** 2).sum(axis=1))


def albatite() -> tuple[Any, Any]:
    rows = np.loadtxt(DATA / "albatite_SD_points.csv", delimiter=",", skiprows=1)
    return rows[:, :3].copy(), rows[:, 3].copy()


def gravity() -> tuple[Any, Any]:
    """Without its repeats, which the two libraries would treat differently."""
    with lzma.open(DATA / "south-africa-gravity.ast.xz", "rt") as file:
        rows = np.loadtxt(file)
    points, first = np.unique(rows[:, [1, 0]], axis=0, return_index=True)
    return points, rows[first, 3]


def fit_ours(points: Any, values: Any, kernel: str) -> Callable[[Any], Any]:
    rk.set_num_threads(THREADS)
    return rk.fit(points, values, kernel, solver=rk.solvers.FMM(tol=TOL), progress=False)


def fit_peer(points: Any, values: Any, kernel: str) -> Callable[[Any], Any]:
    from ferreus_rbf import RBFInterpolator
    from ferreus_rbf import interpolant_config as config

    kind = getattr(config.RBFKernelType, kernel.title().replace("_", ""))
    accuracy = config.FittingAccuracy(TOL, config.FittingAccuracyType.Relative)
    settings = config.InterpolantSettings(kind, fitting_accuracy=accuracy)
    return RBFInterpolator(points, values[:, np.newaxis], settings).evaluate


def measure(fit: Callable[..., Any], load: Callable[[], Any], kernel: str) -> Result:
    points, values = load()
    spread = np.random.default_rng(1).random(points.shape)
    queries = points.min(axis=0) + np.ptp(points, axis=0) * spread
    before, start = resident("VmRSS"), time.perf_counter()
    model = fit(points, values, kernel)
    fitted, memory = time.perf_counter(), resident("VmHWM") - before
    model(queries)
    evaluated = time.perf_counter()
    some = slice(None, None, len(points) // CHECKED)
    misfit = abs(model(points[some].copy()).ravel() - values[some]).max() / np.ptp(values)
    return Result(fitted - start, memory, evaluated - fitted, misfit)


def compare(*problems: tuple[str, Callable[[], Any], str]) -> None:
    os.environ["RAYON_NUM_THREADS"] = str(THREADS)
    table("Work", "ferreus_rbf", "rbfkit", "Ratio")
    context = multiprocessing.get_context("spawn")
    for name, load, kernel in problems:
        with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
            ours, peer = (
                pool.submit(measure, f, load, kernel).result() for f in (fit_ours, fit_peer)
            )
        for work, theirs, own, show in (
            (f"Fit {name}, `{kernel}`", peer.fit, ours.fit, duration),
            ("Its peak memory", peer.memory, ours.memory, lambda size: f"{size / 1e6:,.0f} MB"),
            ("Its misfit over the range", peer.misfit, ours.misfit, "{:.1e}".format),
            ("Evaluate as many random points", peer.evaluate, ours.evaluate, duration),
        ):
            row(work, show(theirs), show(own), f"{theirs / own:.1f}")


def scattered() -> None:
    compare(
        ("100,000 points, 3-D", partial(random_points, 100_000, 3), "linear"),
        ("100,000 points, 2-D", partial(random_points, 100_000, 2), "thin_plate_spline"),
    )


def million() -> None:
    compare(("1,000,000 points, 3-D", partial(random_points, 1_000_000, 3), "linear"))


def surveys() -> None:
    if not DATA.is_dir():
        warnings.warn("the public data sets are not in ../shared/data", stacklevel=1)
        return
    compare(("the gravity survey", gravity, "thin_plate_spline"), ("albatite", albatite, "linear"))


if __name__ == "__main__":
    sections = (scattered, surveys, million)
    main(__doc__, {section.__name__: section for section in sections})
