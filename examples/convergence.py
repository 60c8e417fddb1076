"""In quad, the error falls geometrically with more nodes or flatter kernels. After Sarra (2017)."""

import numpy as np
import rbfkit as rk
from common import finish, ill_conditioned, largest, panels, row, start

options = start(__doc__)
pi = 4 * np.arctan(np.ones(1, rk.quad))
tests = rk.nodes.grid(175, precision="quad")[:, 0]


def error(count: int, epsilon: float) -> float:
    nodes = rk.nodes.chebyshev(count, precision="quad")[:, 0]
    values = np.exp(np.sin(pi * nodes))
    with ill_conditioned():
        model = rk.fit(nodes, values, "inverse_quadratic", epsilon=epsilon, degree=-1)
    return largest(model(tests) - np.exp(np.sin(pi * tests)))


counts = np.arange(5, 106, 20 if options.small else 4)
epsilons = np.linspace(10, 2.5, 6 if options.small else 31)
studies = [
    ("N", counts, [error(count, 2) for count in counts], "epsilon = 2"),
    ("1 / epsilon", 1 / epsilons, [error(90, epsilon) for epsilon in epsilons], "N = 90"),
]
for ax, (name, steps, errors, title) in zip(panels(2), studies, strict=True):
    row(f"first error, {title}", errors[0])
    row(f"last error, {title}", errors[-1])
    row(
        f"correlation of log error with {name}", np.corrcoef(steps, np.log(errors))[0, 1], "near -1"
    )
    ax.semilogy(steps, errors, ".-")
    ax.set(xlabel=name, ylabel="largest error", title=title)
finish(options)
