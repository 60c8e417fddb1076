"""Times reading and writing a million rows, beside pandas. Prints Markdown tables."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rbfkit.io import read_table, write_table
from timing import best_times, duration, main, row, table

ROWS = 1_000_000
RANDOM = np.random.default_rng(0)


def _cases() -> Iterator[tuple[str, pd.DataFrame, str, dict[str, Any]]]:
    """A title, the data, the name of the file, and what pandas must be told of its layout."""
    full = pd.DataFrame(RANDOM.normal(0, 100, (ROWS, 3)), columns=["x", "y", "z"])
    short = full.round(4)
    labels = pd.Series(RANDOM.integers(0, 5000, ROWS)).map("FL-{}".format)
    yield "17 digits", full, "t.csv", {}
    yield "4 decimals", short, "t.csv", {}
    yield "Spaces", short, "t.txt", {"sep": " "}
    yield "Two text columns", short.assign(area="North, upper", line=labels), "t.csv", {}
    yield "Decimal commas", short, "t.csv", {"sep": ";", "decimal": ","}
    yield "A fifth missing", short.mask(RANDOM.random(short.shape) < 0.2), "t.csv", {}
    yield "UTF-16", short, "t.csv", {"encoding": "utf-16"}
    yield "gzip", short, "t.csv.gz", {}


def _ours(path: Path) -> np.ndarray:
    return read_table(path).numbers()


def _theirs(path: Path, **layout: Any) -> np.ndarray:
    return pd.read_csv(path, **layout).select_dtypes("number").to_numpy()


def read() -> None:
    table("Read 1,000,000 rows", "pandas", "rbfkit", "Times faster")
    for title, frame, name, layout in _cases():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            frame.to_csv(path, index=False, na_rep="NA", **layout)
            np.testing.assert_array_equal(_ours(path), frame[["x", "y", "z"]])
            theirs, ours = best_times([partial(_theirs, path, **layout), partial(_ours, path)], 5)
        row(title, duration(theirs), duration(ours), f"{theirs / ours:.1f}")


def write() -> None:
    frame = next(_cases())[1]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "t.csv"
        work = partial(write_table, path, frame.to_numpy(), list(frame))
        theirs, ours = best_times([partial(frame.to_csv, path, index=False), work], 1)
    table("Write 1,000,000 rows", "pandas", "rbfkit", "Times faster")
    row("17 digits", duration(theirs), duration(ours), f"{theirs / ours:.1f}")


if __name__ == "__main__":
    main(__doc__, {"read": read, "write": write})
