"""The largest tables and grids. docs/tables.md lists them."""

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
