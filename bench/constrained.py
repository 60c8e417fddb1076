"""Times fits with gradients, with bounds and with fewer centres, and prints Markdown tables.

A plain fit is the thin plate spline of Franke's function on as many random points as the work has
rows. Each ratio is from one run.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import rbfkit as rk
from rbfkit.datasets import franke
from timing import best_times, duration, main, row, table

fit = partial(rk.fit, progress=False)
HEADINGS = "Work", "Time", "Plain fit", "Ratio", "Rounds", "Centres", "Largest miss"


def random_points(size: int, seed: int = 0) -> Any:
    return np.random.default_rng(seed).random((size, 2))


def compare(name: str, rows: int, work: Callable[[], rk.Model], miss: Callable[..., float]) -> None:
    """`miss` is the most by which a model misses its rows, over their range."""
    points, models = random_points(rows), []
    values = franke(points)
    own, plain = best_times(
        [lambda: models.append(work()), lambda: fit(points, values)], 1 if rows > 200_000 else 2
    )
    report, centers = models[0].report, f"{len(models[0].centers):,}"
    cells = duration(own), duration(plain), f"{own / plain:.2g}", report.rounds or "", centers
    row(name, *cells, f"{miss(models[0]):.1e}")


def with_gradients() -> None:
    table(*HEADINGS)
    points = random_points(33_334)
    values, steps = franke(points), 1e-5 * np.eye(2)
    gradients = np.column_stack([(franke(points + h) - franke(points - h)) / 2e-5 for h in steps])
    compare(
        "Values and gradients, 100,002 equations",
        3 * len(points),
        partial(fit, points, values, gradients=gradients),
        lambda model: abs(model.gradient(points) - gradients).max() / np.ptp(gradients),
    )


def with_bounds() -> None:
    table(*HEADINGS)
    points, sites = random_points(50_000), random_points(50_000, 1)
    noise = 0.05 * np.random.default_rng(2).normal(size=len(points))
    for name, added in ("smooth", 0), ("noisy", noise):
        values = np.maximum(franke(points) - 0.3 + added, 0)
        compare(
            f"50,000 {name} values and 50,000 bounds",
            100_000,
            partial(fit, points, values, constraints=[rk.Inequality(sites, lower=0)]),
            lambda model, values=values: -model(sites).min() / np.ptp(values),
        )


def reduced() -> None:
    table(*HEADINGS)
    points = random_points(1_000_000)
    values = franke(points)
    compare(
        "`Reduce(1e-4)` of a million values",
        len(points),
        partial(fit, points, values, centers=rk.Reduce(1e-4)),
        lambda model: abs(model(points) - values).max() / np.ptp(values),
    )


if __name__ == "__main__":
    main(__doc__, {"gradients": with_gradients, "bounds": with_bounds, "reduce": reduced})
