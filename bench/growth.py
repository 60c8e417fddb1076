"""Times each solver at ten times the size, on one thread, and with narrower vectors.

Each measurement has an interpreter of its own, which fixes its instruction set and its peak memory.
"""

import json
import os
import subprocess
import sys
from functools import partial
from typing import Any

import numpy as np
import rbfkit as rk
from timing import THREADS, best_times, duration, main, resident, row, table

ISAS = ("avx512", "avx2", "baseline")


def fit_of(solver: str, size: int, precision: str = "double") -> Any:
    points = np.random.default_rng(0).random((size, 2))
    options: dict[str, Any] = {"kernel": "thin_plate_spline"}
    if solver == "centro":
        points = rk.nodes.mirror(points[: size // 2])
    elif solver == "circulant":
        points = rk.nodes.rings(round(size**0.5), round(size**0.5))
        options = {"kernel": "inverse_quadratic", "epsilon": 2}
    elif solver == "sparse":  # 60 points are within reach of each
        options = {"kernel": "wendland_c2", "epsilon": np.sqrt(np.pi * size / 60)}
    values = np.exp(points[:, 0] / 2) * np.cos(points.prod(axis=1))
    return partial(rk.fit, points, values, solver=solver, precision=precision, **options)


def measure(work: str, *problem: Any) -> tuple[float, int]:
    """Seconds, and the bytes that the first call adds at its peak."""
    run = fit_of(*problem)
    if work == "evaluate":
        run = partial(run(), np.random.default_rng(1).random((100_000, 2)))
    before = resident("VmRSS")
    (first,) = best_times([run], 1)
    memory = resident("VmHWM") - before
    return min([first, *best_times([run], 0 if first > 3 else 3)]), memory


def apart(*arguments: Any, threads: int = THREADS, isa: str | None = None) -> tuple[float, int]:
    settings = {"RBFKIT_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
    settings |= {"RBFKIT_ISA": isa} if isa else {}
    script = f"import growth; print(list(growth.measure(*{arguments!r})))"
    environment = os.environ | settings | {"PYTHONPATH": sys.path[0]}
    return tuple(
        json.loads(subprocess.check_output([sys.executable, "-c", script], env=environment))
    )


def size() -> None:
    table("Solver", "Points", "Fit", "Memory", "Times 10: fit", "Memory", "Growth: time", "Memory")
    for solver, points in (
        ("dense", 1000),
        ("centro", 1000),
        ("circulant", 25_000),
        ("sparse", 50_000),
        ("fmm", 50_000),
        ("local", 100_000),
    ):
        (small, few), (large, many) = (apart("fit", solver, n) for n in (points, 10 * points))
        cells = duration(small), f"{few / 1e6:.0f} MB", duration(large), f"{many / 1e6:,.0f} MB"
        row(solver, f"{points:,}", *cells, f"{large / small:.0f}", f"{many / few:.0f}")


def processor() -> None:
    widest = rk.build_info()["isa"]
    narrower = ISAS[ISAS.index(widest) + 1 :]
    table("Work", f"Two threads, {widest}", "One thread", *(f"Two, {isa}" for isa in narrower))
    for name, *arguments in (
        ("Fit 5,000, dense", "fit", "dense", 5000),
        ("Fit 2,000, double-double", "fit", "dense", 2000, "double-double"),
        ("Fit 2,000, quad", "fit", "dense", 2000, "quad"),
        ("Fit 50,000, fmm", "fit", "fmm", 50_000),
        ("Fit 100,000, local", "fit", "local", 100_000),
        ("Evaluate 100,000 from 1,000", "evaluate", "dense", 1000),
        ("Evaluate 100,000 from 50,000", "evaluate", "fmm", 50_000),
    ):
        (best, _), *others = (
            apart(*arguments),
            apart(*arguments, threads=1),
            *(apart(*arguments, isa=isa) for isa in narrower),
        )
        row(name, duration(best), *(f"{duration(t)} ({t / best:.2f} times)" for t, _ in others))


if __name__ == "__main__":
    main(__doc__, {"size": size, "processor": processor})
