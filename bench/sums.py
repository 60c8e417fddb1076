"""Times the fast sums, each beside what it is measured against, and prints Markdown tables."""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rbfkit as rk
from large import random_points
from timing import best_times, duration, main, row, table

CENTERS = 100_000
fit = partial(rk.fit, progress=False)


def uniform(size: int, dimension: int) -> Any:
    return np.random.default_rng(1).random((size, dimension))


def compare(
    name: str, work: Callable[[], object], other: Callable[[], object], calls: int = 1
) -> None:
    own, base = best_times([work, other], 3 if calls == 1 else 20, calls)
    row(name, duration(own), duration(base), f"{own / base:.2f}")


def derivatives() -> None:
    table("Work, from 100,000 centres", "Time", "The other", "Ratio")
    for kernel, dimension in (("thin_plate_spline", 2), ("cubic", 2), ("linear", 3)):
        points, values = random_points(CENTERS, dimension)
        model, x = fit(points, values, kernel), uniform(CENTERS, dimension)
        small = fit(points[:5000], values[:5000], kernel)
        name = f"`{kernel}`, {dimension}-D: "
        hessian, gradient = partial(model.hessian, x), partial(model.gradient, x)
        compare(name + "the Hessian over the gradient", hessian, gradient)
        for what, method in (("query", "__call__"), ("gradient", "gradient")):
            own, other = (partial(getattr(each, method), x[:1]) for each in (model, small))
            compare(name + f"one {what}, over one from 5,000 centres", own, other, 100)


def columns() -> None:
    table("Columns of values, over one", "Time", "One", "Ratio")
    for kernel, dimension in (("thin_plate_spline", 2), ("linear", 3)):
        points, x = random_points(30_000, dimension)[0], uniform(CENTERS, dimension)
        values = np.sin(points @ (3 * uniform(8, dimension).T))
        eight, one = fit(points, values, kernel), fit(points, values[:, 0], kernel)
        compare(f"Eight, `{kernel}`, {dimension}-D", partial(eight, x), partial(one, x))


def sphere() -> None:
    table("40,000 points in a 10 degree square", "Sphere", "Plane", "Ratio")
    points, x = 10 * np.random.default_rng(0).random((40_000, 2)), 10 * uniform(CENTERS, 2)
    for name, noise in (("smooth", 0), ("noisy", 0.1)):
        values = np.sin(points).sum(axis=1) + np.random.default_rng(2).normal(0, noise, len(points))
        fits = [partial(fit, points, values, geometry="sphere"), partial(fit, points, values)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rk.AccuracyWarning)  # Exact fits of noise overshoot.
            compare(f"Fit {name} values", fits[0], fits[1])
            compare("Evaluate 100,000 queries", partial(fits[0](), x), partial(fits[1](), x))


def shapes() -> None:
    table("Evaluate 100,000 queries among 30,000 centres", "Time", "Evenly spread", "Ratio")
    points, values = random_points(30_000, 2)
    x = uniform(CENTERS, 2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rk.AccuracyWarning)  # The fit suspects the far point.
        far = fit(np.vstack([points, [1e6, 0]]), np.append(values, 0), "linear")
    compare("With one more at 1e6", partial(far, x), partial(fit(points, values, "linear"), x))

    def helix(t: Any) -> Any:
        return np.column_stack([np.cos(t), np.sin(t), t / 10])

    t = 20 * points[:, 0]
    curve, cube = fit(helix(t), np.sin(t / 3), "linear"), fit(*random_points(30_000, 3), "linear")
    compare("On a helix", partial(curve, helix(20 * x[:, 0])), partial(cube, uniform(CENTERS, 3)))


def grid() -> None:
    """GMT reads and writes binary files. The errors are over the range of the values."""
    if shutil.which("gmt") is None:
        warnings.warn("gmt is not installed", stacklevel=1)
        return
    points = np.random.default_rng(0).random((CENTERS, 2))
    values = rk.datasets.franke(points)
    axis = np.linspace(0, 1, 1001)
    nodes = np.stack(np.meshgrid(axis, axis[::-1]), axis=-1).reshape(-1, 2)
    exact = rk.datasets.franke(nodes)

    def errors(found: Any) -> tuple[str, str]:
        gaps = (found - exact) / np.ptp(values)
        return f"{np.sqrt(np.mean(gaps**2)):.1e}", f"{abs(gaps).max():.1e}"

    def fill(tol: float) -> Any:
        return fit(points, values, solver=rk.solvers.FMM(tol=tol))(nodes, progress=False)

    table("Fit 100,000 points, fill 1001 x 1001", "Time", "Over GMT", "RMS error", "Largest")
    tols = (1e-6, 1e-4)
    with tempfile.TemporaryDirectory() as folder:
        np.column_stack([points, values]).tofile(Path(folder, "points"))
        command = "gmt surface points -bi3d -R0/1/0/1 -I0.001 -T0 -Ggrid=bf -Vq"
        surface = partial(subprocess.run, command.split(), cwd=folder, check=True)
        theirs, *ours = best_times([surface, *(partial(fill, tol) for tol in tols)], 3)
        filled = np.fromfile(Path(folder, "grid"), np.float32)[-len(nodes) :]
    row("`gmt surface -T0`", duration(theirs), 1, *errors(filled))
    for tol, own in zip(tols, ours, strict=True):
        row(f"rbfkit, `tol={tol:g}`", duration(own), f"{own / theirs:.2f}", *errors(fill(tol)))


if __name__ == "__main__":
    sections = (derivatives, columns, sphere, shapes, grid)
    main(__doc__, {section.__name__: section for section in sections})
