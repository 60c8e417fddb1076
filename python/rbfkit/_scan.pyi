import numpy as np
from numpy.typing import NDArray

def index(
    text: bytes, delimiter: str, skip: int, limit: int, threads: int, /
) -> NDArray[np.uint32]:
    """For each row that holds something: its offset, line, fields, and last field in use."""

def row(text: bytes, delimiter: str, start: int, /) -> list[str]: ...
def column(
    text: bytes, delimiter: str, starts: NDArray[np.uint32], column: int, /
) -> list[str]: ...
def parse(
    text: bytes,
    delimiter: str,
    starts: NDArray[np.uint32],
    width: int,
    missing: list[str],
    threads: int,
    /,
) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
    """The value and the kind of each cell, a column to a row."""

def format(matrix: NDArray[np.float64], delimiter: str, /) -> bytes: ...
