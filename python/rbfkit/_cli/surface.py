"""Mesh a point cloud with normals, or an isosurface of a 3-D model.

A cloud is a table of x, y, z and the three parts of the outward normal.

examples:
  rbfkit surface scan.xyz -o scan.ply
  rbfkit surface noisy.csv --coords x,y,z --normals nx,ny,nz --smoothing 1e-3 -o scan.stl
  rbfkit surface grade.rbf --level 2.5 --resolution 200 -o ore.obj
"""

import argparse
from pathlib import Path
from typing import Any

from .. import surface
from .._arguments import as_array
from .._errors import InputError
from .._model import load
from .._model_file import MAGIC
from .._report import format_rows
from ..surface._mesh import writer_for
from .tables import add_table_arguments, check_output, find_columns, open_table, reporting_on

_OF_A_CLOUD = ("kernel", "smoothing", "offset", "solver")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="CLOUD|MODEL", help='a table, "-" for standard input, or a model')
    add(
        "-o", "--output", metavar="MESH", required=True, help=".ply, .obj, .stl, .off, .vtk or .vtu"
    )
    add("--level", type=float, help="the value on a model's surface (default: 0)")
    add("--resolution", type=int, default=100, help="cells along the longest side (default: 100)")
    add("--spacing", type=float, help="the size of a cell, in place of --resolution")
    add("--region", metavar="X0,X1,Y0,Y1,Z0,Z1", help="default: around the data")
    add_table_arguments(parser, "the first three numeric ones")
    add("--normals", metavar="A,B,C", help="their columns (default: the next three)")
    add("--kernel", help="default: linear")
    add("--smoothing", type=float, help="for a noisy cloud (default: 0)")
    add("--offset", type=float, help="of the points off the surface (default: the local spacing)")
    add("--solver", help="default: auto")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")


def _is_model(path: str) -> bool:
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def _from_cloud(options: argparse.Namespace, arguments: dict[str, Any]) -> surface.Mesh:
    table = open_table(options.source, options)
    normals = find_columns(table, options.normals) if options.normals else []
    numeric = [column for column in table.numeric_columns() if column not in normals]
    coords = find_columns(table, options.coords) if options.coords else numeric[:3]
    normals = normals or [column for column in numeric if column not in coords]
    if len(coords) != 3 or len(normals) != 3 or set(coords) & set(normals):
        raise InputError(
            f"{table.path} needs three columns of coordinates and three of normals, and has "
            f"{len(table.numeric_columns())} of numbers. Choose with --coords and --normals."
        )
    points, directions = table.numbers(coords, False), table.numbers(normals, False)
    with reporting_on(table):
        return surface.from_points(points, directions, **arguments)


def run(options: argparse.Namespace) -> None:
    check_output(options.output, options.source)
    writer_for(options.output)
    region = options.region and as_array(options.region.split(","), "--region")
    names = ("resolution", "spacing", "progress")
    lattice: dict[str, Any] = {"region": region} | {name: getattr(options, name) for name in names}
    fitting = {name: value for name in _OF_A_CLOUD if (value := getattr(options, name)) is not None}
    if not _is_model(options.source):
        if options.level is not None:
            raise InputError("--level is for a model. A cloud's surface passes through its points.")
        mesh = _from_cloud(options, lattice | fitting)
    elif fitting:
        raise InputError(f"--{min(fitting)} is for a cloud, and {options.source} is a model.")
    else:
        mesh = surface.isosurface(load(options.source), options.level or 0.0, **lattice)
    mesh.save(options.output)
    facts = [("vertices", len(mesh.vertices)), ("triangles", len(mesh.faces))]
    print(format_rows([*facts, ("closed", mesh.is_closed), ("euler", mesh.euler_characteristic)]))
