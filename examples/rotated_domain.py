"""Nodes mirrored in a slanted line. The fit finds the mirror by itself, in any order of points."""

import numpy as np
import rbfkit as rk
from common import finish, largest, panels, row, start

options = start(__doc__)
angle, center = np.radians(35), np.array([2, 1])
axis, across = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

# Half of an arrow. The nodes of its straight side lie on the mirror, and get no images.
outline = np.array([(-1, 0), (1.2, 0), (0.2, 0.8), (0.2, 0.35), (-1.3, 0.45)])
half = rk.nodes.fill(center + outline @ [axis, across], 0.1 if options.small else 0.03).points
nodes = rk.nodes.mirror(half, axis, center=center)
shuffled = np.random.default_rng(0).permutation(nodes)

values = np.sin(2 * shuffled[:, 0]) * shuffled[:, 1]
model, dense = (rk.fit(shuffled, values, "cubic", solver=name) for name in ("auto", "dense"))
tests = center + 0.3 * rk.nodes.disk(500)
row("nodes", len(nodes))
row("on the mirror", 2 * len(half) - len(nodes))
row("solver", model.report.solver)
row("difference from the dense solver", largest(model(tests) - dense(tests)))
row("error", largest(model(tests) - np.sin(2 * tests[:, 0]) * tests[:, 1]))

ax = rk.plot.nodes(nodes, ax=panels(1)[0])
ax.axline(center, center + axis, color="black", linewidth=0.5)
finish(options)
