"""Mesh a point cloud with normals, or an isosurface of a 3-D model.

A cloud is a table of x, y, z and the three parts of the outward normal.

examples:
  rbfkit surface scan.xyz -o scan.ply
  rbfkit surface scan.xyz --coords 1,2,3 --normals 4,5,6 --smoothing 1e-3 -o scan.stl
  rbfkit surface grade.rbf --level 2.5 --resolution 50 -o ore.obj
"""

import argparse
from typing import Any

from .. import surface
from .._centers import Reduce
from .._errors import InputError
from .._report import format_rows
from ..surface._mesh import writer_for
from .files import check_output, is_model
from .flags import FIT_OPTIONS
from .measured import load_without_drift
from .messages import reporting_on
from .parser import number_list
from .tables import add_table_arguments, find_columns, open_table

_OF_A_CLOUD = ("kernel", "smoothing", "offset", "solver", "reduce")
_OF_A_TABLE = ("coords", "normals", "delimiter", "decimal", "header", "skip", "encoding", "sheet")


def _smoothing(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'{text!r} is not a number or "auto"') from None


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
    add("--smoothing", type=_smoothing, help='for a noisy cloud, or "auto" (default: 0)')
    add("--offset", type=float, help="of the points off the surface (default: the local spacing)")
    add(
        "--reduce",
        type=float,
        metavar="TOL",
        help="keep as few centres as meet the distances to this part of their range",
    )
    add("--solver", help="default: auto")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")


def _from_cloud(options: argparse.Namespace, arguments: dict[str, Any]) -> surface.Mesh:
    table = open_table(options.source, options)
    normals = find_columns(table, options.normals) if options.normals else []
    numeric = [column for column in table._numeric if column not in normals]
    coords = find_columns(table, options.coords) if options.coords else numeric[:3]
    normals = normals or [column for column in numeric if column not in coords]
    if len(coords) != 3 or len(normals) != 3 or set(coords) & set(normals):
        raise InputError(
            f"{table._source} needs three columns of coordinates and three of normals, and has "
            f"{len(table._numeric)} of numbers. Choose with --coords and --normals."
        )
    points, directions = table.numbers(coords), table.numbers(normals)
    with reporting_on(table, coords + normals, lacking=set(FIT_OPTIONS) - set(_OF_A_CLOUD)):
        if "reduce" in arguments:
            arguments["centers"] = Reduce(arguments.pop("reduce"))
        return surface.from_points(points, directions, **arguments)


def run(options: argparse.Namespace) -> None:
    check_output(options.output, options.source)
    writer_for(options.output)
    region = number_list(options.region, "--region")
    names = ("resolution", "spacing", "progress")
    lattice: dict[str, Any] = {"region": region} | {name: getattr(options, name) for name in names}
    fitting = {name: value for name in _OF_A_CLOUD if (value := getattr(options, name)) is not None}
    if not is_model(options.source):
        if options.level is not None:
            raise InputError("--level is for a model. A cloud's surface passes through its points.")
        mesh = _from_cloud(options, lattice | fitting)
    elif given := [name for name in _OF_A_CLOUD + _OF_A_TABLE if vars(options)[name] is not None]:
        raise InputError(f"--{given[0]} is for a cloud, and {options.source} is a model.")
    else:
        model = load_without_drift(options.source)
        with reporting_on(options.source):
            mesh = surface.isosurface(model, options.level or 0.0, **lattice)
    mesh.save(options.output)
    facts = [("vertices", len(mesh.vertices)), ("triangles", len(mesh.faces))]
    print(format_rows([*facts, ("closed", mesh.is_closed), ("euler", mesh.euler_characteristic)]))
