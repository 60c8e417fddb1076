"""Times leave-one-out errors and the search for epsilon. Prints Markdown tables."""

import warnings
from functools import partial

import numpy as np
import rbfkit as rk
from rbf.interpolate import RBFInterpolant
from timing import DATA, best_times, duration, main, row, table

POINTS, QUERIES = np.split(np.random.default_rng(0).random((12_000, 2)), [2000])
VALUES, TRUTH = rk.datasets.franke(POINTS), rk.datasets.franke(QUERIES)


def against_a_fit() -> None:
    """The fit has an epsilon large enough to need one factorisation, so it is the quickest."""
    table("N = 2,000, inverse_quadratic", "One fit", "loo_errors", 'epsilon="auto"')
    for precision in ("double", "double-double", "quad"):
        fit = partial(rk.fit, POINTS, VALUES, "inverse_quadratic", precision=precision)
        work = [partial(fit, epsilon=15), fit(epsilon=15).loo_errors, fit]
        one, *others = best_times(work, 5 if precision == "double" else 1)
        row(precision, duration(one), *(f"{duration(t)} ({t / one:.1f} fits)" for t in others))


def against_the_peer() -> None:
    models = {}

    def theirs() -> None:
        with warnings.catch_warnings(action="ignore"):
            models["treverhines-rbf"] = RBFInterpolant(POINTS, VALUES, phi="iq", eps="auto")

    def ours() -> None:
        models["rbfkit"] = rk.fit(POINTS, VALUES, "inverse_quadratic")

    seconds = best_times([theirs], 1) + best_times([ours], 3)
    table("Automatic epsilon, N = 2,000", "Time", "Times faster", "RMS error", "Largest error")
    for (name, model), taken in zip(models.items(), seconds, strict=True):
        errors = model(QUERIES) - TRUTH
        figures = np.sqrt(np.mean(errors**2)), abs(errors).max()
        row(name, duration(taken), f"{seconds[0] / taken:.1f}", *(f"{x:.1e}" for x in figures))


def concrete() -> None:
    """Ten folds, by row number modulo 10, of Yeh's data on the strength of concrete."""
    path = DATA / "concrete.csv"
    if not path.exists():
        return
    data = np.loadtxt(path, delimiter=",", skiprows=1)
    points, values = data[:, 1:-1], data[:, -1]
    table('Concrete, kernel and smoothing "auto"', "RMS error (MPa)", "Time for a fold")
    for scale in ("range", "auto"):
        errors, seconds = np.empty(len(data)), 0.0
        for held in (data[:, 0] % 10 == fold for fold in range(10)):
            model = rk.fit(points[~held], values[~held], "auto", smoothing="auto", scale=scale)
            errors[held] = model(points[held]) - values[held]
            seconds += model.report.seconds / 10
        row(f'scale="{scale}"', f"{np.sqrt(np.mean(errors**2)):.2f}", duration(seconds))


if __name__ == "__main__":
    warnings.simplefilter("error")
    main(__doc__, {"fit": against_a_fit, "peer": against_the_peer, "concrete": concrete})
