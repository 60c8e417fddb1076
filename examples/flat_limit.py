"""Flat kernels are the most accurate, until rounding takes over. After Sarra (2017), figure 1."""

import numpy as np
import rbfkit as rk
from common import finish, ill_conditioned, largest, panels, row, start

options = start(__doc__)
pi = 4 * np.arctan(np.ones(1, rk.quad))
nodes = rk.nodes.kosloff_tal_ezer(55, "0.99", precision="quad")[:, 0]
tests = rk.nodes.grid(175, precision="quad")[:, 0]
values, truth = np.exp(np.sin(pi * nodes)), np.exp(np.sin(pi * tests))
references = {
    "double": {2: "6.28e-9", 1: "2e-7", 0.5: "6e-5"},
    "double-double": {2: "6.28e-9", 1: "6.75e-14", 0.5: "about 4e-12"},
    "quad": {2: "6.28e-9", 1: "6.75e-14", 0.5: "about 3e-13"},
}

(ax,) = panels(1)
epsilons = np.geomspace(0.2, 6, 8 if options.small else 60)
for precision, expected in references.items():
    plain = {"degree": -1, "solver": rk.solvers.Dense(mu=0), "precision": precision}
    for epsilon, reference in expected.items():
        with ill_conditioned():
            model = rk.fit(nodes, values, "inverse_quadratic", epsilon=epsilon, **plain)
        row(f"error, {precision}, epsilon {epsilon}", largest(model(tests) - truth), reference)
    picture = {"reference": (tests, truth), "norm": "max", "label": precision, "ax": ax}
    rk.plot.epsilon(nodes, values, "inverse_quadratic", epsilons, **picture, **plain)
finish(options)
