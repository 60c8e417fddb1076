"""A random epsilon for each centre, against one for all. After Sarra (2017)."""

import numpy as np
import rbfkit as rk
from common import finish, ill_conditioned, largest, panels, row, start

options = start(__doc__)
nodes, tests = rk.nodes.chebyshev(44)[:, 0], np.linspace(-1, 1, 175)


def solve(epsilon: float | np.ndarray) -> tuple[np.ndarray, float]:
    """The errors at the test points, and the condition number."""
    plain = {"degree": -1, "solver": rk.solvers.Dense(mu=0)}
    with ill_conditioned():
        model = rk.fit(nodes, np.exp(np.sin(np.pi * nodes)), "gaussian", epsilon=epsilon, **plain)
    return abs(model(tests) - np.exp(np.sin(np.pi * tests))), model.report.condition


constant, condition = solve(1)
seeds = range(5 if options.small else 51)
draws = [solve(rk.kernels.variable_shape(44, 0.5, 1.5, "random", seed=seed)) for seed in seeds]
draws.sort(key=lambda draw: draw[0].max())
varied = draws[len(draws) // 2][0]
row("condition, constant", condition)
row("condition, random (median)", np.median([draw[1] for draw in draws]), "about the same")
row("error, constant", largest(constant))
row("error, random (median)", largest(varied))
row("digits gained", np.log10(largest(constant) / largest(varied)), "several")

(ax,) = panels(1)
ax.semilogy(tests, constant, label="epsilon = 1")
ax.semilogy(tests, varied, label="random in [0.5, 1.5], the median draw")
ax.set(xlabel="x", ylabel="error", ylim=(1e-9, None))
ax.legend()
finish(options)
