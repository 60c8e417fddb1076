"""Problems that all the solvers take. Points on rings have a mirror too."""

import numpy as np
import rbfkit as rk

SOLVERS = ["dense", "centro", "circulant", "sparse", "fmm", "local"]
ANY_POINTS = ["dense", "sparse", "fmm", "local"]
# The error that each may leave, relative to the range of the values.
TOLERANCE = dict.fromkeys(SOLVERS, 1e-8) | {"fmm": 2e-5}


def options_for(solver, width=1.0):
    """`width` is the radius of the data."""
    if solver == "sparse":
        return {"solver": solver, "kernel": "wendland_c2", "epsilon": 1.5 / width, "degree": 1}
    return {"solver": solver, "kernel": "thin_plate_spline"}


def field(points):
    return np.sin(2 * points[..., 0]) * np.exp(points[..., 1] / 2)


def disk_problem(rings=14, each=48):
    """Points, values and queries in the unit disk. There are enough for many patches and leaves."""
    points = rk.nodes.rings(rings, each)
    return points, field(points), rk.nodes.halton(40, 2)[1:] * 1.2 - 0.6


def wave(x):
    """A field for any dimension."""
    return np.sin(3 * x.sum(axis=1)) + x[:, 0] ** 2
