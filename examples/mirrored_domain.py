"""Nodes whose kernel matrix is centrosymmetric, in three lobes. After Sarra (2017), figure 4."""

import numpy as np
import rbfkit as rk
from common import finish, panels, row, start

options = start(__doc__)
count = 400 if options.small else 2524


def depth(points: np.ndarray) -> np.ndarray:
    """How far inside the curve, along the radius."""
    t = 3 * np.arctan2(points[:, 1], points[:, 0])
    return 3 * np.cbrt(np.cos(t) + np.sqrt(4 - np.sin(t) ** 2)) - np.hypot(*points.T)


def spacing(points: np.ndarray) -> np.ndarray:
    return 4.8 / np.sqrt(count) * (1 + np.clip(depth(points), 0, 1))


def upper_half(points: np.ndarray) -> np.ndarray:
    """It stops half a spacing short of the axis, so that the two halves meet evenly."""
    return np.maximum(-depth(points), spacing(points) / 2 - points[:, 1])


half = rk.nodes.fill(rk.nodes.Implicit(upper_half, [(-5, 5), (0, 5)]), spacing, n=count // 2)
nodes = rk.nodes.mirror(half.points, "x")

row("nodes", len(nodes), "2524")
row("furthest outside the curve", max(0.0, -depth(nodes).min()))
row("separation distance", rk.nodes.separation(nodes))
operators = [
    ("identity", None, "centro"),
    ("d/dx", rk.D(1, 0), "centro"),
    ("d/dy", rk.D(0, 1), "skew"),
]
for name, op, expected in operators:
    matrix = rk.kernel_matrix(nodes, kernel="inverse_quadratic", left=op)
    row(f"symmetry, {name}", str(rk.linalg.symmetry(matrix)), expected)

rk.plot.nodes(nodes, ax=panels(1)[0])
finish(options)
