"""Fetches the bytes of a table, and unpacks them within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeAlias

from .._errors import InputError
from ._limits import check_expansion, check_size

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# By content, since a file's name may say nothing or be wrong.
_ARCHIVES: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def name_of(source: Source) -> str:
    if isinstance(source, (str, os.PathLike)):
        return "standard input" if source == "-" else os.fspath(source)
    if not hasattr(source, "read"):
        raise InputError(f"source must be a path or an open file, not {type(source).__name__}.")
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else "the table"


def _drain(file: IO[Any], name: str, packed: int | None = None) -> bytes:
    data = io.BytesIO()
    while part := file.read(2**22):
        data.write(part.encode(errors="replace") if isinstance(part, str) else part)
        check_size(data.tell(), name)
        if packed is not None:
            check_expansion(data.tell(), packed, name)
    return data.getvalue()


def _fetch(source: Source, name: str) -> bytes:
    if not isinstance(source, (str, os.PathLike)):
        return _drain(source, name)
    if source == "-":
        if sys.stdin is None:
            raise InputError("Standard input is closed. Give the name of a file.")
        return _drain(getattr(sys.stdin, "buffer", sys.stdin), name)
    path = Path(source)
    check_size(path.stat().st_size, name)
    with path.open("rb") as file:
        return file.read() if path.is_file() else _drain(file, name)


def read_bytes(source: Source, name: str) -> bytes:
    data = _fetch(source, name)
    for magic, unpack in _ARCHIVES.items():
        if re.match(magic, data):
            try:
                with unpack(io.BytesIO(data)) as file:
                    return _drain(file, name, len(data))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"{name} is damaged ({error}). Copy or pack it again.") from None
    return data
