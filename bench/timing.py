"""What the benchmark scripts share."""

import argparse
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import rbfkit as rk

THREADS = 2
DATA = Path(__file__).parents[2] / "shared" / "data"
"""The public data sets, which may be absent."""


def best_times(
    work: Sequence[Callable[[], object]], rounds: int, calls: int = 1, pause: bool = False
) -> list[float]:
    """The least seconds per call of each. They take turns, so that a busy spell hits them all."""
    best = [float("inf")] * len(work)
    for _ in range(rounds):
        for i, function in enumerate(work):
            if calls == 1 or pause:  # OpenBLAS's threads spin for a while after large work.
                time.sleep(0.15)
            start = time.perf_counter()
            for _ in range(calls):
                function()
            best[i] = min(best[i], (time.perf_counter() - start) / calls)
    return best


def resident(key: str) -> int:
    """The bytes held now, for "VmRSS", or the most so far, for "VmHWM". Linux only."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(key))


def peak_memory(setup: str, work: str) -> int:
    """The bytes that the statement `work` adds to a new interpreter, at their peak."""
    script = f"""
import numpy as np, rbfkit as rk
from timing import resident
rk.set_num_threads({THREADS})
{setup}
before = resident("VmRSS")
{work}
print(resident("VmHWM") - before)"""
    return int(subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parent))


def peak_memory_of_fit(size: int, precision: str) -> int:
    setup = f"points = np.random.default_rng(0).random(({size}, 2))"
    return peak_memory(setup, f"rk.fit(points, points[:, 0] ** 2, precision={precision!r})")


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} us"


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def main(description: str | None, sections: Mapping[str, Callable[[], None]]) -> None:
    """Run the sections named on the command line, or all of them, on THREADS threads."""
    import scipy.linalg  # noqa: F401  # Its BLAS must be loaded before it can be limited.
    from threadpoolctl import threadpool_limits

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", help=", ".join(sections))
    chosen = parser.parse_args().sections or list(sections)
    if set(chosen) - set(sections):
        parser.error(f"the sections are {', '.join(sections)}")
    rk.set_num_threads(THREADS)
    print(processor(), rk.build_info())
    with threadpool_limits(THREADS):
        for name in chosen:
            sections[name]()
