"""Times the stand-in for SciPy's class, and the import. Prints Markdown tables."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from typing import Any

import numpy as np
import rbfkit as rk
import scipy.interpolate
from timing import best_times, duration, main, row, table

RANDOM = np.random.default_rng(0)
CLASSES = scipy.interpolate.RBFInterpolator, rk.compat.RBFInterpolator


def fit_and_call(fit: Any, points: Any, queries: Any, **options: Any) -> Any:
    return fit(points, np.sin(3 * points.sum(axis=1)), **options)(queries)


def plain() -> None:
    table("Fit, and evaluate as many", "SciPy", "rk.compat", "rk.fit", "rk.compat / rk.fit")
    for size, rounds, calls in ((100, 100, 20), (1000, 10, 1), (5000, 3, 1)):
        data = RANDOM.random((2, size, 2))
        times = best_times(
            [partial(fit_and_call, f, *data) for f in (*CLASSES, rk.fit)], rounds, calls
        )
        row(f"{size:,}", *map(duration, times), f"{times[1] / times[2]:.2f}")


def neighbors() -> None:
    table(
        "Points", "Queries", "d", "SciPy, `neighbors=30`", "rk.compat", "Times faster", "Difference"
    )
    for size, count, d in ((100_000, 50_000, 2), (100_000, 50_000, 3), (1000, 200_000, 2)):
        data = RANDOM.random((size, d)), RANDOM.random((count, d))
        work = [partial(fit_and_call, f, *data, neighbors=30) for f in CLASSES]
        gap = abs(work[0]() - work[1]()).max()
        theirs, ours = best_times(work, 2)
        cells = duration(theirs), duration(ours), f"{theirs / ours:.1f}", f"{gap:.0e}"
        row(f"{size:,}", f"{count:,}", d, *cells)


def importing() -> None:
    script = """import time
start = time.perf_counter()
import numpy
middle = time.perf_counter()
import rbfkit
print(middle - start, time.perf_counter() - middle)"""
    table("Bytecode", "`import numpy`", "Then `import rbfkit`")
    for name, cached in (("Cached, as after pip install", True), ("Compiled at each start", False)):
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "" if cached else "1"}
            environment |= {"PYTHONPYCACHEPREFIX": folder} if cached else {}
            command = [sys.executable, "-c", script]
            runs = [subprocess.check_output(command, env=environment).split() for _ in range(8)]
        row(name, *map(duration, np.array(runs, float).min(axis=0)))


if __name__ == "__main__":
    main(__doc__, {"plain": plain, "neighbors": neighbors, "import": importing})
