"""Times collocation. Prints Markdown tables."""

import warnings
from functools import partial

import numpy as np
import rbfkit as rk
from numpy.typing import NDArray
from timing import best_times, duration, main, row, table

Array = NDArray[np.float64]


def exact(points: Array) -> Array:
    x, y = points.T
    return 1 - x + x * y + np.sin(np.pi * x) * np.sin(np.pi * y) / 2


def poisson(points: Array) -> list[rk.Condition]:
    outer = np.hypot(*points.T) > 1 - 1e-9
    source = -(np.pi**2) * np.sin(np.pi * points[~outer]).prod(axis=1)
    return [
        rk.Condition(points[~outer], source, rk.Laplacian()),
        rk.Condition(points[outer], exact),
    ]


def error(model: rk.Model) -> str:
    points = rk.nodes.disk(500)
    return f"{abs(model(points) - exact(points)).max():.0e}"


def symmetry() -> None:
    table("Poisson on the unit disk", "Time", "Error", "Against", "Its time", "Times faster")
    solve = partial(rk.collocate, kernel="inverse_quadratic", epsilon=3)
    kansa = partial(solve, poisson(rk.nodes.uniform_disk(5000)), method="kansa")
    fast, full = best_times([kansa, partial(kansa, solver="dense")], 4)
    cells = duration(fast), error(kansa()), "The full solve", duration(full), f"{full / fast:.2f}"
    row("Kansa, 5,000 nodes with a mirror", *cells)

    scattered = np.random.default_rng(0).random((8000, 2))
    rings = poisson(rk.nodes.rings(250, 400))
    work = {method: partial(solve, rings, method=method) for method in ("kansa", "symmetric")}
    *times, dense = best_times(
        [*work.values(), partial(rk.fit, scattered, exact(scattered), solver="dense")], 2
    )
    for (method, run), time in zip(work.items(), times, strict=True):
        against = "A dense fit of 8,000", duration(dense), f"{dense / time:.2f}"
        row(f"{method.capitalize()}, 250 x 400 rings", duration(time), error(run()), *against)


def stencils() -> None:
    table("RBF-FD of degree 4", "Time", "Steps", "Error")
    for count in (10_000, 100_000):
        model = rk.collocate(poisson(rk.nodes.uniform_disk(count)), method="fd", degree=4)
        row(
            f"{count:,} nodes",
            duration(model.report.seconds),
            model.report.iterations,
            error(model),
        )


if __name__ == "__main__":
    warnings.simplefilter("error")
    main(__doc__, {"symmetry": symmetry, "stencils": stencils})
