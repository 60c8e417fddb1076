"""Reading tables as people save them, and writing tables and grids.

Reading .xlsx needs openpyxl, from the extra `xlsx`. A PNG map needs matplotlib, from `plot`.
"""

from ._read import read_table
from ._table import Table
from ._write_grid import write_grid
from ._write_table import write_table

__all__ = ["Table", "read_table", "write_grid", "write_table"]
