"""The largest tables and grids. docs/tables.md lists them."""

from .._errors import InputError

BYTES = 2**31
"""Of a table, once it is unpacked. The scanner's offsets have 32 bits."""

ROWS = 100_000_000
COLUMNS = 20_000

EXPANSION = 500
FREELY_EXPANDED = 2**26
"""Beyond this many bytes, an archive may hold at most EXPANSION times its own size."""

NODES = 500_000_000
"""Of a grid. A NetCDF variable of more doubles would pass that format's 4 GiB."""

NODES_ON_AN_AXIS = 10_000_000


def check_size(size: int, name: str) -> None:
    if size > BYTES:
        raise InputError(
            f"{name} is over the limit of {BYTES / 2**30:g} GiB for a table. Split it, or thin it."
        )


def check_expansion(size: int, packed: int, name: str) -> None:
    if size > max(FREELY_EXPANDED, EXPANSION * packed):
        raise InputError(
            f"{name} unpacks to over {EXPANSION} times its size, which tables do not. "
            "If you trust it, unpack it yourself or save it as plain CSV."
        )


def check_shape(rows: int, columns: int, name: str) -> None:
    for count, limit, what in ((rows, ROWS, "rows"), (columns, COLUMNS, "columns")):
        if count > limit:
            raise InputError(
                f"{name} is over the limit of {limit:,} {what} for a table. "
                "Give one point to a row, and split the file if need be."
            )
