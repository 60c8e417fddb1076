"""A triangle mesh."""

import dataclasses
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .._arguments import Array
from .._atomic import replacing
from .._errors import InputError
from .._extras import require

_FORMATS = (".ply", ".obj", ".stl", ".off", ".vtk", ".vtu")


def writer_for(path: str | os.PathLike[str]) -> Any:
    """meshio, once it is clear that it can write such a file."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(
            f"Cannot tell a mesh format from {os.fspath(path)}. End it in {', '.join(_FORMATS)}."
        )
    return require("meshio", "meshio", "mesh")


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Triangles that are anticlockwise as seen from the side of the higher values.

    Attributes:
        vertices: (V, 3).
        faces: (F, 3) rows of `vertices`.
    """

    __module__ = "rbfkit.surface"

    vertices: Array
    faces: Array

    @property
    def is_closed(self) -> bool:
        """Whether each edge is in just two triangles."""
        return bool((self._edge_counts() == 2).all())

    @property
    def euler_characteristic(self) -> int:
        """V - E + F: 2 for each closed piece, less 2 for each handle."""
        return len(self.vertices) - len(self._edge_counts()) + len(self.faces)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write PLY, OBJ, STL, OFF, VTK or VTU, by extension. A failure leaves `path` as it was."""
        meshio = writer_for(path)
        mesh = meshio.Mesh(self.vertices, [("triangle", self.faces.astype(np.int32))])
        with tempfile.TemporaryDirectory() as folder:
            written = Path(folder) / f"mesh{Path(path).suffix.lower()}"
            mesh.write(written)
            with replacing(path) as file:
                file.write(written.read_bytes())

    def _edge_counts(self) -> Array:
        first, second = self.faces.astype(np.int64), np.roll(self.faces, 1, axis=1)
        keys = np.minimum(first, second) * len(self.vertices) + np.maximum(first, second)
        return np.unique(keys, return_counts=True)[1]

    def __repr__(self) -> str:
        return f"<rbfkit.surface.Mesh: {len(self.vertices)} vertices, {len(self.faces)} triangles>"
