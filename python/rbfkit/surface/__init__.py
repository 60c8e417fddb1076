"""Surfaces from point clouds, and isosurfaces of 3-D models.

Meshing needs scikit-image, and saving needs meshio: the extra `mesh` has both.
"""

from ._cloud import fit, from_points
from ._isosurface import isosurface
from ._mesh import Mesh

__all__ = ["Mesh", "fit", "from_points", "isosurface"]
