"""Node sets, as (n, d) arrays.

`precision` is "double", "double-double" or "quad"; by default quad if an argument is. Results
beyond double are arrays of `rk.quad`. A Python float is taken exactly, so write "0.1" for a tenth.
`bounds` is one pair (low, high), or a pair for each axis.
"""

from .._greedy import Selection, greedy
from ._domains import Implicit, Polar, Polygon
from ._fill import Nodes, fill
from ._measures import fill_distance, separation
from ._mirror import mirror
from ._sets import (
    box,
    chebyshev,
    disk,
    grid,
    halton,
    hammersley,
    kosloff_tal_ezer,
    rings,
    sphere,
    uniform_disk,
)

__all__ = [
    "Implicit",
    "Nodes",
    "Polar",
    "Polygon",
    "Selection",
    "box",
    "chebyshev",
    "disk",
    "fill",
    "fill_distance",
    "greedy",
    "grid",
    "halton",
    "hammersley",
    "kosloff_tal_ezer",
    "mirror",
    "rings",
    "separation",
    "sphere",
    "uniform_disk",
]
