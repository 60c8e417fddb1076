"""Checks on the files of a command, made before any long work."""

import os
from pathlib import Path

from .._errors import InputError
from .._model_file import MAGIC


def is_model(path: str) -> bool:
    if path == "-" or not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def _is_input(target: Path, path: str) -> bool:
    try:
        return os.path.samestat(target.stat(), os.fstat(0) if path == "-" else Path(path).stat())
    except OSError:  # Reading it will say why.
        return False


def check_output(output: str, *inputs: str | None, streams: bool = False) -> None:
    """Refuse an output that cannot be written or would destroy an input."""
    if output == "-":
        if not streams:
            raise InputError("This result cannot go to standard output. Give -o a file name.")
        return
    target = Path(output)
    if target.is_dir() or output.endswith(os.sep) or not target.parent.is_dir():
        raise InputError(f"Cannot write {output}: give a file name in a folder that exists.")
    if target.is_file() and any(_is_input(target, path) for path in inputs if path):
        raise InputError(f"{output} is also an input. Give -o another name.")
    needed = [target] if target.exists() else []
    if target.is_file() or not needed:
        needed.append(Path(os.path.realpath(target)).parent)
    for path in needed:
        if not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {output}: {path} is read-only. Give -o another name.")
