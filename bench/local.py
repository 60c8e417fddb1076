"""Times the local and the sparse solver on Franke's function. Prints Markdown tables."""

import warnings
from functools import partial

import numpy as np
import rbfkit as rk
from scipy.interpolate import RBFInterpolator
from timing import best_times, duration, main, row, table

RANDOM = np.random.default_rng(0)


def local() -> None:
    points, queries = RANDOM.random((200_000, 2)), RANDOM.random((100_000, 2))
    values, exact = rk.datasets.franke(points), rk.datasets.franke(queries)
    fitters = {
        "SciPy, neighbors=30": partial(RBFInterpolator, neighbors=30),
        'solver="local"': partial(rk.fit, solver="local"),
    }
    errors = {}

    def run(name: str) -> None:
        errors[name] = abs(fitters[name](points, values)(queries) - exact)

    times = best_times([partial(run, name) for name in fitters], 2)
    table("Fit 200,000, evaluate 100,000", "Time", "Times faster", "RMS error", "Largest error")
    for (name, error), time in zip(errors.items(), times, strict=True):
        sizes = (f"{size:.1e}" for size in (np.sqrt(np.mean(error**2)), error.max()))
        row(name, duration(time), f"{times[0] / time:.1f}", *sizes)


def sparse() -> None:
    table("Points", "Within reach", "Sparse", "Steps", "Dense")
    for count, reached in ((4000, 300), (8000, 1200), (100_000, 60), (1_000_000, 60)):
        points = RANDOM.random((count, 2))
        epsilon = np.sqrt(np.pi * count / reached)
        fit = partial(rk.fit, points, rk.datasets.franke(points), "wendland_c2", epsilon=epsilon)
        report = fit(solver="sparse").report
        dense = duration(fit(solver="dense").report.seconds) if count < 10_000 else ""
        row(f"{count:,}", reached, duration(report.seconds), report.iterations, dense)


if __name__ == "__main__":
    warnings.simplefilter("error")
    main(__doc__, {"local": local, "sparse": sparse})
