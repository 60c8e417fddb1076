"""A closed surface from a noisy scan of a torus. It needs scikit-image."""

import numpy as np
import rbfkit as rk
from common import finish, largest, panels, row, start

options = start(__doc__)
count, resolution = (400, 30) if options.small else (4000, 100)
tube, noise = 0.4, 0.002

around, through = rk.nodes.halton(count, 2, bounds=(0, 2 * np.pi)).T
spine = np.column_stack([np.cos(around), np.sin(around), np.zeros(count)])
normals = np.cos(through)[:, None] * spine + np.sin(through)[:, None] * [0, 0, 1]
cloud = spine + tube * normals + noise * np.random.default_rng(0).normal(size=(count, 3))

mesh = rk.surface.from_points(cloud, normals, resolution=resolution)
x, y, z = mesh.vertices.T
row("triangles", len(mesh.faces))
row("closed", mesh.is_closed, "True")
row("Euler characteristic", mesh.euler_characteristic, "0")
row("furthest from the torus", largest(np.hypot(np.hypot(x, y) - 1, z) - tube), f"noise of {noise}")
row("volume", np.linalg.det(mesh.vertices[mesh.faces]).sum() / 6, f"{2 * (np.pi * tube) ** 2:.3g}")

left, right = panels(2, solid=(0, 1))
rk.plot.nodes(cloud, normals, ax=left)
right.plot_trisurf(x, y, z, triangles=mesh.faces, linewidth=0, antialiased=False)
right.set(xlabel="x", ylabel="y", zlabel="z", aspect="equal")
right.locator_params(nbins=4)
finish(options)
