"""Fits each kernel to each shape of data with its defaults, and prints Markdown tables.

A plain fit is the thin plate spline on as many random points of the same dimension.
"""

import functools
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import rbfkit as rk
from timing import best_times, duration, main, peak_memory, row, table

KERNELS = (
    "linear",
    "thin_plate_spline",
    "cubic",
    "quintic",
    "matern52",
    "multiquadric",
    "gaussian",
    "wendland_c2",
)
QUERIES = 3000


def tracks(u: Any) -> Any:
    line = np.floor(60 * u[:, 1])
    return np.c_[u[:, 0], (line + 0.5) / 60 + 0.002 * np.sin(40 * u[:, 0] + line)]


def helix(u: Any) -> Any:
    t = 20 * u[:, 0]
    return np.c_[np.cos(t), np.sin(t), t / 10]


def surface(u: Any) -> Any:
    z, angle = 2 * u[:, 0] - 1, 2 * np.pi * u[:, 1]
    ring = np.sqrt(1 - z * z) * (1 + 0.2 * np.cos(3 * angle))
    return 0.5 + 0.4 * np.c_[ring * np.cos(angle), ring * np.sin(angle), z]


def clusters(u: Any) -> Any:
    middles = np.random.default_rng(5).random((30, 2))[(30 * u[:, 2]).astype(int)]
    radii, angle = 0.01 * np.sqrt(-2 * np.log1p(-u[:, :1])), 2 * np.pi * u[:, 1]
    return middles + radii * np.c_[np.cos(angle), np.sin(angle)]


def with_far_point(u: Any) -> Any:
    return np.vstack([[1e6, 1e6], u[1:, :2]])


SHAPES: dict[str, Callable[[Any], Any]] = {
    "square": lambda u: u[:, :2],
    "tracks": tracks,
    "clusters": clusters,
    "far point": with_far_point,
    "helix": helix,
    "surface": surface,
    "cube": lambda u: u,
}


def field(points: Any) -> Any:
    if points.shape[1] == 2:
        return rk.datasets.franke(points.clip(-1, 2))
    return np.sin(3 * points.sum(axis=1)) + np.exp(-20 * ((points - 0.4) ** 2).sum(axis=1))


class Result(NamedTuple):
    seconds: float
    error: float
    solver: str
    warned: bool


@functools.cache
def measure(shape: str, size: int, kernel: str) -> Result:
    """The error is the largest at new points of the same shape, over the range of the values."""
    generator = np.random.default_rng(0)
    points, queries = (SHAPES[shape](generator.random((n, 3))) for n in (size, QUERIES + 1))
    values = field(points)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.perf_counter()
        model = rk.fit(points, values, kernel, progress=False)
        seconds = time.perf_counter() - start
    error = abs(model(queries[1:]) - field(queries[1:])).max() / np.ptp(values)
    warned = any(issubclass(one.category, rk.AccuracyWarning) for one in caught)
    return Result(seconds, error, model.report.solver, warned)


def shapes() -> None:
    table("Shape", *(f"`{kernel}`" for kernel in KERNELS))
    for shape in SHAPES:
        cells = []
        for kernel in KERNELS:
            both = small, large = measure(shape, 30_000, kernel), measure(shape, 300_000, kernel)
            marks = "".join({"!" for one in both if one.warned})
            marks += "".join({" dense" for one in both if one.solver == "dense"})
            worst = max(small.error, large.error)
            cells.append(f"{small.seconds:.1f}, {large.seconds:.1f} s; {worst:.0e}{marks}")
        row(shape, *cells)


def named() -> None:
    """A kernel that is not positive definite in the plane is for the dense solver alone."""
    definite = [name for name in rk.kernels.NAMES if rk.kernels.get(name).max_dimension != 1]
    for shape, kernels in (("square", definite), ("cube", KERNELS)):
        table(f"100,000 points in a {shape}", "Time", "Plain fits", "Error")
        plain = measure(shape, 100_000, "thin_plate_spline").seconds
        for kernel in kernels:
            seconds, error, _, warned = measure(shape, 100_000, kernel)
            cells = duration(seconds), f"{seconds / plain:.1f}", f"{error:.0e}" + "!" * warned
            row(f"`{kernel}`", *cells)


def dimensions() -> None:
    setup = "x = np.random.default_rng(0).random((30_000, 8)); y = np.sin(x.sum(axis=1))"
    work = "rk.fit(x, y, 'matern52', epsilon=1, smoothing=1e-4, solver={!r}, progress=False)"
    times, sizes = [], []
    for solver in ("dense", "auto"):
        start = time.perf_counter()
        sizes.append(peak_memory(setup, work.format(solver)))
        times.append(time.perf_counter() - start)
    table("30,000 points in 8-D, `matern52`", "dense", "auto", "Ratio")
    row("Time", *map(duration, times), f"{times[0] / times[1]:.1f}")
    row("Memory", *(f"{size / 1e6:,.0f} MB" for size in sizes), f"{sizes[0] / sizes[1]:.1f}")


def sizes() -> None:
    counts = (2000, 2500, 3000, 5000, 8000, 16_000, 32_000)
    table("Under `auto`", *(f"{size:,}" for size in counts))
    for kernel, shape in (
        ("thin_plate_spline", "square"),
        ("quintic", "square"),
        ("cubic", "cube"),
    ):
        sets = [SHAPES[shape](np.random.default_rng(0).random((size, 3))) for size in counts]
        fits = [functools.partial(rk.fit, x, field(x), kernel, progress=False) for x in sets]
        row(f"`{kernel}`, {shape}", *map(duration, best_times(fits, 2)))


if __name__ == "__main__":
    main(__doc__, {section.__name__: section for section in (shapes, named, dimensions, sizes)})
