"""Writes NetCDF's classic format with 64-bit offsets, as coordinate and data variables of CF.

SciPy's writer holds every variable in memory. The format is a header, then each variable in
row-major order, all big-endian. The header lists dimensions, attributes and variables.
"""

import math
import os
import re
import struct
import unicodedata

from .._atomic import replacing
from ._grid import Grid

_CHAR, _DOUBLE, _DIMENSIONS, _VARIABLES, _ATTRIBUTES = 2, 6, 10, 11, 12
_GEOGRAPHIC = {
    **dict.fromkeys(("lon", "long", "longitude"), ("degrees_east", 360)),
    **dict.fromkeys(("lat", "latitude"), ("degrees_north", 90)),
}


def _integers(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}I", *numbers)


def _string(text: str) -> bytes:
    data = text.encode(errors="replace")
    return _integers(len(data)) + data + bytes(-len(data) % 4)


def _listing(tag: int, entries: list[bytes]) -> bytes:
    return _integers(tag if entries else 0, len(entries)) + b"".join(entries)


def _attributes(given: dict[str, str]) -> bytes:
    entries = [_string(key) + _integers(_CHAR) + _string(text) for key, text in given.items()]
    return _listing(_ATTRIBUTES, entries)


def _identifiers(names: list[str]) -> list[str]:
    """Distinct names that CF allows. The heading itself is kept as the long_name."""
    result: list[str] = []
    for name in names:
        bare = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        word = re.sub("[^A-Za-z0-9]+", "_", bare).strip("_")[:100]
        word = choice = word if word[:1].isalpha() else f"v{word}"
        count = 1
        while choice in result:
            count += 1
            choice = f"{word}_{count}"
        result.append(choice)
    return result


def _axis_attributes(grid: Grid, i: int) -> dict[str, str]:
    name = grid.axis_names[i]
    units, largest = _GEOGRAPHIC.get(name.lower(), ("", -1))
    if abs(grid.axes[i]).max() <= largest:
        return {"long_name": name, "units": units}
    return {"long_name": name} | ({"axis": "XYZ"[i]} if len(grid.axes) <= 3 else {})


def _header(grid: Grid) -> bytes:
    rank, total = len(grid.axes), math.prod(grid.shape)
    names = _identifiers(grid.axis_names + grid.value_names)
    variables = [([i], _axis_attributes(grid, i), len(axis)) for i, axis in enumerate(grid.axes)]
    variables += [([*range(rank)][::-1], {"long_name": name}, total) for name in grid.value_names]
    dimensions = [_string(names[i]) + _integers(len(axis)) for i, axis in enumerate(grid.axes)]
    start = b"CDF\x02" + _integers(0) + _listing(_DIMENSIONS, dimensions)
    start += _attributes({"Conventions": "CF-1.8", "source": "rbfkit"})

    def with_data_at(offset: int) -> bytes:
        entries = []
        for name, (axes, attributes, count) in zip(names, variables, strict=True):
            entry = _string(name) + _integers(len(axes), *axes) + _attributes(attributes)
            entries.append(entry + _integers(_DOUBLE, 8 * count) + struct.pack(">Q", offset))
            offset += 8 * count
        return start + _listing(_VARIABLES, entries)

    return with_data_at(len(with_data_at(0)))


def write_netcdf(path: str | os.PathLike[str], grid: Grid) -> None:
    with replacing(path) as file:
        position = file.write(_header(grid))
        position += sum(file.write(axis.astype(">f8").tobytes()) for axis in grid.axes)
        for _, values in grid.blocks():
            for i, column in enumerate(values.T):
                if len(grid.value_names) > 1:
                    file.seek(position + 8 * math.prod(grid.shape) * i)
                file.write(column.astype(">f8").tobytes())
            position += 8 * len(values)
