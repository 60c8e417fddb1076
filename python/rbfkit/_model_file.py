"""The container that a model is saved in. docs/model-file.md describes it."""

import os
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from . import _core, _quad
from ._arguments import FLOAT64, Array
from ._atomic import replacing
from ._errors import InputError
from ._state import State

MAGIC = b"\x89RBFKIT\n"
VERSION = 4
_PREFIX = struct.Struct("<8sII")  # the magic, the version, the length of the header
_CHECKSUM = struct.Struct("<I")


def write(path: str | os.PathLike[str], state: State) -> None:
    import json

    listing = [
        {"name": name, "type": f"binary{8 * array.itemsize}", "shape": array.shape}
        for name, array in state.arrays.items()
    ]
    header = json.dumps(state.header | {"arrays": listing}).encode()
    header += b" " * (-len(header) % 16)
    checksum = 0
    with replacing(path) as file:
        arrays = (array.tobytes() for array in state.arrays.values())
        for part in (_PREFIX.pack(MAGIC, VERSION, len(header)), header, *arrays):
            file.write(part)
            checksum = zlib.crc32(part, checksum)
        file.write(_CHECKSUM.pack(checksum))


def _read_arrays(listing: Any, data: memoryview) -> dict[str, Array]:
    """Each array is cut from bytes that are really there, whatever its shape claims."""
    arrays = {}
    for entry in listing:
        extended = {"binary64": False, "binary128": True}[entry["type"]]
        dtype = _quad.dtype() if extended else FLOAT64
        rows, cols = entry["shape"]
        if not all(type(length) is int and 0 <= length < 2**40 for length in (rows, cols)):
            raise ValueError(f"the shape of {entry['name']} is impossible")
        size = rows * cols * dtype.itemsize
        arrays[entry["name"]] = np.frombuffer(data[:size], dtype).reshape(rows, cols).copy()
        data = data[size:]
    if data:
        raise ValueError("there are bytes after the last array")
    return arrays


def read(path: str | os.PathLike[str]) -> State:
    import json

    name = os.fspath(path)
    with Path(path).open("rb") as file:
        prefix = file.read(_PREFIX.size)
        if len(prefix) < _PREFIX.size or not prefix.startswith(MAGIC):
            raise InputError(f"{name} is not an rbfkit model. Make one with fit, and save it.")
        _, version, length = _PREFIX.unpack(prefix)
        if version > VERSION:
            raise InputError(
                f"{name} is in model format {version}, and this rbfkit reads up to {VERSION}. "
                "Upgrade rbfkit."
            )
        size = os.fstat(file.fileno()).st_size
        _core.require_memory(4 * size, f"Opening {ascii(name)[1:-1]}", "Free some memory.")
        rest = memoryview(file.read())
    body, checksum = rest[: -_CHECKSUM.size], rest[-_CHECKSUM.size :]
    if checksum != _CHECKSUM.pack(zlib.crc32(body, zlib.crc32(prefix))):
        raise InputError(f"{name} is damaged: it was cut short or altered. Copy or save it again.")
    try:
        header = json.loads(bytes(body[:length]))
        return State(header, _read_arrays(header["arrays"], body[length:]))
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged: its header is malformed ({error}).") from None
