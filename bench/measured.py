"""Times and scores the automatic fit and its error bars on noisy data. Prints Markdown tables."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rbfkit as rk
import scipy.fft
from numpy.typing import NDArray
from timing import DATA, THREADS, best_times, duration, main, resident, row, table

Array = NDArray[Any]
AUTO: dict[str, Any] = {"kernel": "auto", "smoothing": "auto"}


def field(count: int) -> tuple[Array, Array, Array, Array]:
    """Points and noisy values, and as many more to predict. They are nodes of a simulated grid."""
    side, rng = 2048, np.random.default_rng(0)
    lags = scipy.fft.fftfreq(3072, 1 / 3072) / side
    reach = 25 * np.hypot(lags[:, None], lags)
    spectrum = np.maximum(scipy.fft.rfft2((1 + reach) * np.exp(-reach)).real, 0)
    draw = scipy.fft.irfft2(np.sqrt(spectrum) * scipy.fft.rfft2(rng.normal(size=reach.shape)))
    rows, cols = np.divmod(rng.choice(side * side, 2 * count, replace=False), side)
    points, values = np.c_[rows, cols] / side, draw[rows, cols] + 0.1 * rng.normal(size=2 * count)
    return points[:count], values[:count], points[count:], values[count:]


def scores(errors: Array, std: Array) -> tuple[str, str]:
    return f"{np.sqrt(np.mean(errors**2)):.4g}", f"{np.mean(abs(errors) < 1.96 * std):.1%}"


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def speed_row() -> None:
    points, values, x, _ = field(100_000)
    fresh = [rk.fit(points, values, **AUTO) for _ in range(3)]  # a first call builds a tree
    plain, *others = best_times(
        [
            partial(rk.fit, points, rk.datasets.franke(points)),
            partial(rk.fit, points, values, "matern32", smoothing="auto"),
            partial(rk.fit, points, values, "matern52", smoothing="auto"),
            partial(rk.fit, points, values, **AUTO),
            lambda: fresh.pop().std(x),
        ],
        3,
    )
    row(rk.build_info()["isa"], duration(plain), *(f"{taken / plain:.2f}" for taken in others))


def million_row() -> None:
    points, values, x, truth = field(1_000_000)
    model, fitting = timed(lambda: rk.fit(points, values, **AUTO))
    (mean, std), predicting = timed(lambda: (model(x), model.std(x, noise=True)))
    peak, noise = resident("VmHWM"), model.noise
    model = None
    plain = timed(lambda: rk.fit(points, rk.datasets.franke(points)))[1]
    times = *map(duration, (fitting, predicting)), f"{(fitting + predicting) / plain:.2f}"
    covered = scores(mean - truth, std)[1]
    row(rk.build_info()["isa"], *times, f"{peak / 1e9:.1f} GB", f"{noise:.4f}", covered)


def on_each_instruction_set(name: str) -> None:
    script = f"import measured, rbfkit; rbfkit.set_num_threads({THREADS}); measured.{name}()"
    for isa in (
        ["avx512", "avx2"] if rk.build_info()["isa"] == "avx512" else [rk.build_info()["isa"]]
    ):
        environment = os.environ | {"RBFKIT_ISA": isa}
        subprocess.run(
            [sys.executable, "-c", script], cwd=Path(__file__).parent, env=environment, check=True
        )


def speed() -> None:
    searches = "Choose and fit matern32", "matern52", "With the kernel too"
    table("100,000 points, in plain fits", "Plain fit", *searches, "std at 100,000")
    on_each_instruction_set("speed_row")


def million() -> None:
    times = "Choose and fit", "Mean and std at a million", "In plain fits"
    table("A million points", *times, "Peak memory", "Noise", "Coverage")
    on_each_instruction_set("million_row")


def peer() -> None:
    """At 100,000 points GPBoost is given the true parameters, as estimating them takes minutes."""
    import gpboost

    table(
        "Points and queries", "Library", "Estimate and fit", "Mean and std", "RMS error", "Coverage"
    )
    for count in (20_000, 100_000):
        points, values, x, truth = field(count)
        model, fitting = timed(partial(rk.fit, points, values, **AUTO))
        mean, evaluating = timed(partial(model, x))
        std, predicting = timed(partial(model.std, x, noise=True))
        times = map(duration, (fitting, evaluating + predicting))
        row(f"{count:,}", "rbfkit", *times, *scores(mean - truth, std))

        options = {"gp_approx": "vecchia", "num_neighbors": 20, "num_parallel_threads": THREADS}
        theirs = gpboost.GPModel(
            gp_coords=points, cov_function="matern", cov_fct_shape=1.5, **options
        )
        estimate = count <= 20_000
        given = {} if estimate else {"y": values, "cov_pars": np.array([0.01, 1, 3**0.5 / 25])}
        taken = duration(timed(partial(theirs.fit, y=values))[1]) if estimate else "given"
        found, predicting = timed(
            partial(theirs.predict, gp_coords_pred=x, predict_var=True, **given)
        )
        figures = scores(found["mu"] - truth, np.sqrt(found["var"]))
        row(f"{count:,}", "GPBoost", taken, duration(predicting), *figures)


def held_by(labels: Array) -> Array:
    return np.asarray(np.random.default_rng(0).random(labels.max() + 1)[labels] < 0.1)


def public_sets() -> Iterator[tuple[str, Array, Array, Array, Any]]:
    """The name, the points, the values, which are held out, and any drift."""
    baja = pd.read_csv(DATA / "baja-bathymetry.csv.xz").to_numpy()
    points = baja[:, :2] * [np.cos(np.radians(25)), 1]
    yield (
        "Baja (m), stretches of 200",
        points,
        baja[:, 2],
        held_by(np.arange(len(baja)) // 200),
        None,
    )

    frame = pd.read_csv(DATA / "britain-magnetic.csv.xz")
    points = np.c_[frame.longitude * np.cos(np.radians(54)), frame.latitude]
    lines = frame.groupby(list(frame.columns[:2])).ngroup().to_numpy()
    yield (
        "Britain (nT), flight lines",
        points,
        frame.iloc[:, -1].to_numpy(float),
        held_by(lines),
        None,
    )

    latitude, longitude, height, gravity = np.loadtxt(DATA / "south-africa-gravity.ast.xz").T
    points = np.c_[longitude * np.cos(np.radians(28)), latitude]
    for side in (0.25, 0.5):
        held = held_by(np.unique(points // side, axis=0, return_inverse=True)[1])
        yield f"Gravity (mGal), blocks of {side}°", points, gravity, held, None
        yield "The same, with elevation as drift", points, gravity, held, height

    concrete = pd.read_csv(DATA / "concrete.csv").to_numpy()
    yield (
        "Concrete (MPa), rows",
        concrete[:, 1:-1],
        concrete[:, -1],
        held_by(np.arange(len(concrete))),
        None,
    )


def survey_row(name: str, points: Array, values: Array, held: Array, drift: Any) -> None:
    kept, at = (None, None) if drift is None else (drift[~held], drift[held])
    fit = partial(rk.fit, points[~held], values[~held], drift=kept)
    model = fit(**AUTO)
    errors = model(points[held], drift=at) - values[held]
    figures = scores(errors, model.std(points[held], noise=True, drift=at))
    sweep = [("linear", None, s) for s in (1e-4, 1e-2, 0.1)]
    sweep += [("thin_plate_spline", None, s) for s in (1e-4, 3e-3, 0.1)]
    sweep += [("cubic", None, 1e-3), ("matern32", 1.5, 1e-2), ("matern32", 15, 1e-2)]
    best = np.inf
    for kernel, epsilon, smoothing in sweep if points.shape[1] == 2 else []:
        with warnings.catch_warnings(action="ignore"):
            tried = fit(kernel, epsilon=epsilon, smoothing=smoothing)
        best = min(best, np.sqrt(np.mean((tried(points[held], drift=at) - values[held]) ** 2)))
    chosen = model.kernel.name, duration(model.report.seconds)
    row(name, *chosen, figures[0], f"{best:.4g}" if best < np.inf else "", figures[1])


def surveys() -> None:
    if DATA.exists():
        table(
            "Data, and what is held out",
            "Kernel",
            "Time",
            "RMS error",
            "Best of a sweep",
            "Coverage",
        )
        for one in public_sets():
            survey_row(*one)


if __name__ == "__main__":
    main(__doc__, {"speed": speed, "peer": peer, "million": million, "surveys": surveys})
